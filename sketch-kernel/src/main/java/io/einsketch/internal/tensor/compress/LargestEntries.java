package io.einsketch.internal.tensor.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.tensor.dense.Memory;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.TreeSet;
import java.util.function.LongUnaryOperator;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Finds the entries whose estimates are largest in magnitude. An estimate is a median, so it is no
 * larger than the largest of any majority of its counters. The search therefore goes through the
 * entries of those repetitions' largest counters, and stops at a counter too small to matter.
 */
public final class LargestEntries {
  /** A few minutes' work. */
  private static final long MAX_SCANNED = 4_000_000_000L;

  public record Found(List<Long> index, double value) {}

  private static final Comparator<Found> BY_MAGNITUDE =
      Comparator.comparingDouble((Found found) -> Math.abs(found.value))
          .thenComparing(found -> found.index.toString());

  private final HigherOrderSketch sketch;
  private final Hashing hashing;
  private final int count;
  private final Predicate<long[]> wanted;
  private final Placer placer;
  private final TreeSet<Found> best = new TreeSet<>(BY_MAGNITUDE);

  private LargestEntries(HigherOrderSketch sketch, int count, Predicate<long[]> wanted) {
    this.sketch = sketch;
    this.count = count;
    this.wanted = wanted;
    hashing = sketch.hashing();
    placer = new Placer(hashing);
  }

  /** Largest first. Entries that are estimated as zero are left out. */
  public static List<Found> of(HigherOrderSketch sketch, int count, Predicate<long[]> wanted) {
    if (count < 1) {
      throw new BadInputException("ask for at least 1 entry, not " + count);
    }
    LargestEntries search = new LargestEntries(sketch, count, wanted);
    if (!search.searchByCounters()) {
      Grid all = Grid.of(sketch.hashing().shape());
      if (all.size() > MAX_SCANNED) {
        throw new BadInputException(
            "finding those entries would take a scan of shape %s; ask for fewer, or compress by mode with larger sizes"
                .formatted(sketch.hashing().shape()));
      }
      search.scan(all);
    }
    return List.copyOf(search.best.descendingSet());
  }

  /** Gives up where a counter's entries cannot be listed, or once a full scan would be quicker. */
  private boolean searchByCounters() {
    int order = hashing.shape().size();
    if (IntStream.range(0, order)
        .anyMatch(mode -> hashing.own(mode).isEmpty() || hashing.shape().get(mode) > 1 << 26)) {
      return false;
    }
    int repetitions = hashing.repetitions() / 2 + 1;
    int size = hashing.counters();
    Memory.require(
        repetitions
            * (4.0 * size + 2 * hashing.shape().stream().mapToDouble(Long::doubleValue).sum()),
        "searching the sketch",
        "give the JVM more");
    List<List<long[][]>> members =
        IntStream.range(0, repetitions)
            .mapToObj(
                repetition ->
                    IntStream.range(0, order).mapToObj(mode -> members(mode, repetition)).toList())
            .toList();
    double[] magnitudes =
        IntStream.range(0, repetitions)
            .mapToObj(sketch.counters()::vector)
            .flatMapToDouble(Arrays::stream)
            .map(Math::abs)
            .toArray();
    PriorityQueue<Integer> queue =
        IntStream.range(0, magnitudes.length)
            .filter(at -> magnitudes[at] > 0)
            .boxed()
            .collect(
                Collectors.toCollection(
                    () ->
                        new PriorityQueue<>(
                            Comparator.comparingDouble((Integer at) -> -magnitudes[at]))));
    double budget = Math.min(MAX_SCANNED, hashing.entries() / 4);
    while (!queue.isEmpty() && magnitudes[queue.element()] >= threshold()) {
      int counter = queue.remove();
      Grid grid = entriesOf(counter % size, members.get(counter / size));
      budget -= (double) grid.size();
      if (budget < 0) {
        return false;
      }
      scan(grid);
    }
    return true;
  }

  /** The indices of a mode that each of its buckets holds. */
  private long[][] members(int mode, int repetition) {
    Coordinate coordinate = hashing.own(mode).orElseThrow();
    int size = hashing.sizes().get(coordinate.axis());
    int[] cells =
        coordinate.hash(repetition, size).placeAll(Math.toIntExact(hashing.shape().get(mode)));
    LongStream.Builder[] buckets =
        Stream.generate(LongStream::builder).limit(size).toArray(LongStream.Builder[]::new);
    IntStream.range(0, cells.length)
        .forEach(index -> buckets[Cell.bucket(cells[index])].add(index));
    return Stream.of(buckets).map(bucket -> bucket.build().toArray()).toArray(long[][]::new);
  }

  private Grid entriesOf(int counter, List<long[][]> members) {
    List<long[]> indices =
        IntStream.range(0, members.size())
            .mapToObj(
                mode -> {
                  int axis = hashing.own(mode).orElseThrow().axis();
                  int stride = hashing.sizes().stream().skip(axis + 1L).reduce(1, (a, b) -> a * b);
                  return members.get(mode)[counter / stride % hashing.sizes().get(axis)];
                })
            .toList();
    return new Grid(
        indices.stream().mapToLong(own -> own.length).toArray(),
        indices.stream().<LongUnaryOperator>map(own -> position -> own[(int) position]).toList());
  }

  private double threshold() {
    return best.size() < count ? Double.MIN_VALUE : Math.abs(best.first().value);
  }

  private void scan(Grid grid) {
    grid.forEachBatch(
        0,
        grid.size(),
        (batch, start) -> {
          placer.recover(batch, sketch.counters());
          for (int row = 0; row < batch.size(); row++) {
            if (Math.abs(batch.weights()[row]) >= threshold()) {
              offer(batch, row);
            }
          }
        });
  }

  private void offer(Rows batch, int row) {
    long[] index = Stream.of(batch.columns()).mapToLong(column -> column[row]).toArray();
    if (wanted.test(index)
        && best.add(new Found(LongStream.of(index).boxed().toList(), batch.weights()[row]))
        && best.size() > count) {
      best.pollFirst();
    }
  }
}
