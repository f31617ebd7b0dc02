package io.einsketch.compress;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.tensor.compress.Coordinate;
import io.einsketch.internal.tensor.compress.Grid;
import io.einsketch.internal.tensor.compress.Hashing;
import io.einsketch.internal.tensor.compress.RatioSizes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * How to compress a tensor. Immutable: each {@code with} method returns a changed copy.
 *
 * <pre>{@code
 * Compression compression = Compression.byMode(100, 100).withRepetitions(15).withEvenBuckets();
 * }</pre>
 *
 * <p>Sizes and shapes are checked when a tensor is compressed.
 */
public final class Compression {
  /** The size of a mode that is kept as it is, as one that will be contracted should be. */
  public static final int UNHASHED = 0;

  private final List<Integer> sizes;

  /** Takes the place of the sizes, once the shape is known. */
  private final OptionalDouble ratio;

  private final boolean flat;
  private int repetitions = 5;
  private long seed = Options.defaults().seed();
  private boolean even;
  private List<Long> reshaped = List.of();
  private Map<Integer, Long> modeSeeds = Map.of();

  private Compression(List<Integer> sizes, OptionalDouble ratio, boolean flat) {
    this.sizes = sizes;
    this.ratio = ratio;
    this.flat = flat;
  }

  /**
   * Chooses a higher-order count sketch, which hashes each mode to a size of its own.
   *
   * @param sizes for each mode its number of buckets, or {@link #UNHASHED}
   * @return a compression with the default repetitions and seed
   */
  public static Compression byMode(int... sizes) {
    return new Compression(IntStream.of(sizes).boxed().toList(), OptionalDouble.empty(), false);
  }

  /**
   * Chooses a plain count sketch, which hashes whole indices into one vector.
   *
   * @param size the counters per repetition
   * @return a compression with the default repetitions and seed
   */
  public static Compression flat(int size) {
    return new Compression(List.of(size), OptionalDouble.empty(), true);
  }

  /**
   * Chooses a higher-order count sketch whose sizes follow from the tensor's shape.
   *
   * @param ratio the tensor's entries for each counter, over all repetitions
   * @return a compression with the default repetitions and seed
   * @throws BadInputException if the ratio is not above 0
   */
  public static Compression byRatio(double ratio) {
    return new Compression(List.of(), positive(ratio), false);
  }

  /**
   * Chooses a plain count sketch whose size follows from the tensor's shape.
   *
   * @param ratio the tensor's entries for each counter, over all repetitions
   * @return a compression with the default repetitions and seed
   * @throws BadInputException if the ratio is not above 0
   */
  public static Compression flatByRatio(double ratio) {
    return new Compression(List.of(), positive(ratio), true);
  }

  private static OptionalDouble positive(double ratio) {
    if (!(ratio > 0)) {
      throw new BadInputException("the ratio must be above 0, not " + ratio);
    }
    return OptionalDouble.of(ratio);
  }

  /**
   * Gives the sizes that a tensor would be compressed to.
   *
   * @param shape the tensor's
   * @return the number of buckets for each mode, or one number if the compression is flat
   */
  public List<Integer> sizesFor(long... shape) {
    return sizesFor(LongStream.of(shape).boxed().toList());
  }

  private List<Integer> sizesFor(List<Long> shape) {
    if (ratio.isEmpty()) {
      return sizes;
    }
    double[] lengths =
        (reshaped.isEmpty() || flat ? shape : reshaped)
            .stream().mapToDouble(Long::doubleValue).toArray();
    return RatioSizes.of(
        flat ? new double[] {Arrays.stream(lengths).reduce(1, (a, b) -> a * b)} : lengths,
        ratio.getAsDouble() * repetitions);
  }

  /**
   * Sets the number of independent sketches, over which an entry is recovered as the median.
   *
   * @param count 5 by default
   * @return a copy with that many repetitions
   * @throws BadInputException if the count is not from 1 to 10,000
   */
  public Compression withRepetitions(int count) {
    if (count < 1 || count > Hashing.MAX_REPETITIONS) {
      throw new BadInputException(
          "repetitions must be from 1 to %d, not %d".formatted(Hashing.MAX_REPETITIONS, count));
    }
    return changed(copy -> copy.repetitions = count);
  }

  /**
   * Sets the source of the hash functions. Sketches add up if they have the same seed, and multiply
   * if they have different ones.
   *
   * @param newSeed any number; 42 by default
   * @return a copy with that seed
   */
  public Compression withSeed(long newSeed) {
    return changed(copy -> copy.seed = newSeed);
  }

  /**
   * Gives one mode a seed of its own. Two tensors that hash a mode alike can be contracted over it.
   *
   * @param mode its position, from 0
   * @param modeSeed the source of that mode's hash functions
   * @return a copy in which that mode does not depend on {@link #withSeed}
   */
  public Compression withModeSeed(int mode, long modeSeed) {
    Map<Integer, Long> seeds = new HashMap<>(modeSeeds);
    seeds.put(mode, modeSeed);
    return changed(copy -> copy.modeSeeds = seeds);
  }

  /**
   * Fills the buckets of each mode of up to 65,536 evenly, which lowers the error. It has no effect
   * on a flat compression.
   *
   * @return a copy with even buckets
   */
  public Compression withEvenBuckets() {
    return changed(copy -> copy.even = true);
  }

  /**
   * Compresses a vector as if it were a tensor.
   *
   * @param shape that tensor's, which may have room to spare
   * @return a copy whose sizes apply to the modes of that shape
   */
  public Compression withReshape(long... shape) {
    return changed(copy -> copy.reshaped = LongStream.of(shape).boxed().toList());
  }

  private Compression changed(Consumer<Compression> change) {
    Compression copy = new Compression(sizes, ratio, flat);
    copy.repetitions = repetitions;
    copy.seed = seed;
    copy.even = even;
    copy.reshaped = reshaped;
    copy.modeSeeds = modeSeeds;
    change.accept(copy);
    return copy;
  }

  long seed() {
    return seed;
  }

  boolean isFlat() {
    return flat;
  }

  Hashing hashing(List<Long> shape) {
    return flat ? flattened(shape, List.of(shape.size())) : hashingByMode(shape);
  }

  /** Each mode has its own hash, even if all share one axis. */
  Hashing hashingByMode(List<Long> shape) {
    if (flat) {
      return flattened(shape, Collections.nCopies(shape.size(), 1));
    }
    List<Long> lengths = reshaped.isEmpty() ? shape : reshaped;
    List<Integer> buckets = sizesFor(shape);
    if (buckets.size() != lengths.size()) {
      throw new BadInputException(
          "shape %s needs %d sizes, not %s".formatted(lengths, lengths.size(), buckets));
    }
    if (!reshaped.isEmpty()
        && (shape.size() != 1
            || reshaped.stream().anyMatch(length -> length < 1)
            || Grid.of(reshaped).size() < shape.get(0))) {
      throw new BadInputException(
          "shape %s is not a vector that fits in %s".formatted(shape, reshaped));
    }
    List<Integer> axes =
        IntStream.range(0, buckets.size())
            .mapToObj(
                axis ->
                    buckets.get(axis) == UNHASHED
                        ? (int) Math.min(Integer.MAX_VALUE, lengths.get(axis))
                        : buckets.get(axis))
            .toList();
    return new Hashing(
        shape,
        axes,
        IntStream.range(0, buckets.size())
            .mapToObj(
                axis ->
                    coordinate(
                        List.of(
                            reshaped.isEmpty()
                                ? new Coordinate.Digit(axis, 1, lengths.get(axis))
                                : new Coordinate.Digit(
                                    0,
                                    Grid.of(reshaped.subList(axis + 1, reshaped.size())).size(),
                                    lengths.get(axis))),
                        axis,
                        buckets.get(axis),
                        axis))
            .toList(),
        repetitions);
  }

  /** One axis, with a hash for each run of so many modes. */
  Hashing flattened(List<Long> shape, List<Integer> runs) {
    List<Integer> buckets = sizesFor(shape);
    List<Coordinate> coordinates = new ArrayList<>();
    int first = 0;
    for (int run : runs) {
      coordinates.add(
          coordinate(
              IntStream.range(first, first + run)
                  .mapToObj(mode -> new Coordinate.Digit(mode, 1, shape.get(mode)))
                  .toList(),
              0,
              buckets.get(0),
              coordinates.size()));
      first += run;
    }
    return new Hashing(shape, buckets, coordinates, repetitions);
  }

  private Coordinate coordinate(List<Coordinate.Digit> digits, int axis, int size, int position) {
    if (size == UNHASHED) {
      return new Coordinate(digits, axis, Coordinate.Kind.UNHASHED, 0);
    }
    boolean dealt = even && !flat && digits.get(0).length() <= Coordinate.MAX_EVEN_LENGTH;
    return new Coordinate(
        digits,
        axis,
        dealt ? Coordinate.Kind.EVEN : Coordinate.Kind.RANDOM,
        modeSeeds.getOrDefault(position, new Seed(seed).child(position).bits()));
  }
}
