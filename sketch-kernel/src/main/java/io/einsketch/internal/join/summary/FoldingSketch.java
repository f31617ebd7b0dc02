package io.einsketch.internal.join.summary;

import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.core.sketch.Vectors;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A count sketch of one row, with as many buckets as its bytes hold. While the weights are whole
 * and small, the counters are a few bits wide and there are up to 16 times as many. As they fill
 * up, neighbouring buckets are added together, until the counters are doubles.
 *
 * <p>While rows come in, the buckets depend on the sum of the weights' magnitudes alone, which
 * never falls. So their number at the end does not depend on the order of the rows.
 */
public final class FoldingSketch implements Serializable {
  /** With more, the buckets would fit only as a list, whose search triples the time of a scan. */
  private static final int MAX_DOUBLINGS = 4;

  /** While rows come in, counters are this many times as wide, and take three budgets. */
  private static final int WORKING_WIDTH = 4;

  /** With fewer, such counters would be as wide as doubles. */
  private static final int MIN_WORKING_DOUBLINGS = 2;

  /** A bucket and its sign have to fit an int. */
  private static final int MAX_BUCKETS = 1 << 30;

  /**
   * How a sketch hashes, and how large it may be.
   *
   * @param size the buckets when the counters are doubles
   * @param doublings how often that number is doubled at first
   */
  public record Layout(Seed seed, int size, int doublings, long maxBytes) implements Serializable {
    /** As floats, the buckets take three quarters of the bytes. */
    public static Layout within(long maxBytes, Seed seed) {
      int size = (int) Math.max(1, Math.min(MAX_BUCKETS / 2, maxBytes * 3 / 4 / Float.BYTES));
      int doublings = Integer.numberOfTrailingZeros(Integer.highestOneBit(MAX_BUCKETS / size));
      return new Layout(seed, size, Math.min(MAX_DOUBLINGS, doublings), maxBytes);
    }

    /** With the same hash function, and so many counters that are doubles from the start. */
    public Layout withDoubles(int buckets) {
      return new Layout(seed, Math.max(1, buckets), 0, maxBytes);
    }

    /** The most that a sketch takes on its way between JVMs. */
    public long travellingBytes() {
      return doublings == 0 ? (long) size * Double.BYTES : 7 * maxBytes / 2;
    }
  }

  private final Layout layout;
  private int doublings;

  /** The sum of the weights' magnitudes, while there are doublings. */
  private double mass;

  // While there are doublings, the sketch is the sum of these two. After that it is the doubles.
  private @Nullable SignedCounters narrow;
  private final List<SparseCounters> packed = new ArrayList<>();
  private @Nullable Counters doubles;

  FoldingSketch(Layout layout) {
    this.layout = layout;
    doublings = layout.doublings < MIN_WORKING_DOUBLINGS ? 0 : layout.doublings;
  }

  /**
   * Takes rows of one key column, and may overwrite them. Their weights must be whole, unless the
   * sketch {@linkplain #useDoubles uses doubles}.
   */
  void add(Rows batch) {
    int count = batch.size();
    double[] weights = batch.weights();
    if (doublings > 0) {
      makeRoomFor(Rows.areOnes(weights, count) ? count : Vectors.sumOfMagnitudes(weights, count));
    }

    int[] cells = new int[count];
    hash(doublings).place(batch.column(0), count, cells);
    if (doublings == 0) {
      doubles().add(0, cells, weights, count);
      return;
    }
    long[] buckets = batch.column(0);
    for (int row = 0; row < count; row++) {
      buckets[row] = Cell.bucket(cells[row]);
      weights[row] = Cell.signed(cells[row], weights[row]);
    }
    narrow().add(batch);
  }

  /** Gives up the narrow counters, as weights that are not whole require. */
  void useDoubles() {
    foldTo(0);
  }

  /** Uses up both sketches. */
  FoldingSketch merge(FoldingSketch other) {
    foldTo(Math.min(doublings, other.doublings));
    makeRoomFor(other.mass);
    other.pack();
    packed.addAll(other.packed);
    unpack();
    if (other.doubles != null) {
      doubles().merge(other.doubles);
    }
    return this;
  }

  /** Gives up the working space. The sketch can still grow. */
  void pack() {
    if (narrow != null) {
      unpack();
      packed.add(new SparseCounters(narrow()));
      narrow = null;
    }
  }

  /** Uses up the sketch. */
  PackedSketch finish() {
    unpack();
    for (int fewer = doublings; fewer > 0; fewer--) {
      Optional<PackedSketch> sketch =
          PackedSketch.ofWhole(
              hash(fewer), Float.SIZE >> fewer, narrow(), doublings - fewer, layout.maxBytes);
      if (sketch.isPresent()) {
        return sketch.get();
      }
    }
    useDoubles();
    return PackedSketch.ofDoubles(hash(0), doubles().vector(0));
  }

  private CountSketch hash(int doubled) {
    return CountSketch.drawFast(layout.seed, layout.size << doubled);
  }

  private static int workingWidth(int doublings) {
    return (WORKING_WIDTH * Float.SIZE) >> doublings;
  }

  private SignedCounters narrow() {
    if (narrow == null) {
      narrow = new SignedCounters(layout.size << doublings, workingWidth(doublings));
    }
    return narrow;
  }

  private Counters doubles() {
    if (doubles == null) {
      doubles = new Counters(1, layout.size);
    }
    return doubles;
  }

  /** Folds until the mass is too small to overflow many counters, wherever it lands. */
  private void makeRoomFor(double more) {
    mass += more;
    double overflowing = (double) NarrowCounters.maxOverflowing(layout.maxBytes);
    while (doublings > 0 && mass > Math.scalb(overflowing, workingWidth(doublings) - 1)) {
      foldTo(doublings > MIN_WORKING_DOUBLINGS ? doublings - 1 : 0);
    }
  }

  private void foldTo(int fewer) {
    if (fewer < doublings) {
      pack();
      doublings = fewer;
      unpack();
    }
  }

  private void unpack() {
    for (SparseCounters counters : packed) {
      int folds = Integer.numberOfTrailingZeros(counters.size() / (layout.size << doublings));
      counters.forEachBatch(batch -> addBuckets(batch, folds));
    }
    packed.clear();
  }

  private void addBuckets(Rows batch, int folds) {
    long[] buckets = batch.column(0);
    for (int row = 0; row < batch.size(); row++) {
      buckets[row] >>>= folds;
    }
    if (doublings > 0) {
      narrow().add(batch);
      return;
    }
    double[] vector = doubles().vector(0);
    for (int row = 0; row < batch.size(); row++) {
      vector[(int) buckets[row]] += batch.weights()[row];
    }
  }
}
