package io.einsketch.internal.tensor.compress;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Counters;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Finds the counters of batches of entries. For one thread. */
public final class Placer {
  private final Hashing hashing;
  private final Map<Integer, List<CountSketch>> hashes = new HashMap<>();
  private final int[][] coordinatesByAxis;
  private final long[][] keys;
  private final int[] cells = new int[Rows.BATCH];
  private final int[] along = new int[Rows.BATCH];
  private final int[] scratch = new int[Rows.BATCH];
  private int count;

  public Placer(Hashing hashing) {
    this.hashing = hashing;
    List<Coordinate> coordinates = hashing.coordinates();
    coordinatesByAxis =
        IntStream.range(0, hashing.sizes().size())
            .mapToObj(
                axis ->
                    IntStream.range(0, coordinates.size())
                        .filter(position -> coordinates.get(position).axis() == axis)
                        .toArray())
            .toArray(int[][]::new);
    keys = new long[coordinates.size()][Rows.BATCH];
  }

  /** Adds a batch of entries to a sketch. */
  public void add(Rows entries, Counters counters) {
    load(entries);
    for (int repetition = 0; repetition < hashing.repetitions(); repetition++) {
      Counters.scatter(counters.vector(repetition), place(repetition), entries.weights(), count);
    }
    for (int row = 0; row < count; row++) {
      if (!Double.isFinite(entries.weights()[row])) {
        throw new BadInputException("the tensor has a value that is NaN or infinite");
      }
    }
  }

  /** Sets each row's weight to the median of its entry's estimates. */
  public void recover(Rows entries, Counters counters) {
    load(entries);
    int repetitions = hashing.repetitions();
    double[] estimates = new double[count * repetitions];
    for (int repetition = 0; repetition < repetitions; repetition++) {
      double[] vector = counters.vector(repetition);
      int[] placed = place(repetition);
      for (int row = 0; row < count; row++) {
        estimates[row * repetitions + repetition] =
            Cell.signed(placed[row], vector[Cell.bucket(placed[row])]);
      }
    }
    for (int row = 0; row < count; row++) {
      int from = row * repetitions;
      Arrays.sort(estimates, from, from + repetitions);
      entries.weights()[row] =
          (estimates[from + (repetitions - 1) / 2] + estimates[from + repetitions / 2]) / 2 + 0.0;
    }
  }

  /** The cell of each entry, valid until the next call. */
  int[] cells(Rows entries, int repetition) {
    load(entries);
    return place(repetition);
  }

  private void load(Rows entries) {
    count = entries.size();
    for (int mode = 0; mode < entries.arity(); mode++) {
      long length = hashing.shape().get(mode);
      long[] column = entries.column(mode);
      for (int row = 0; row < count; row++) {
        if (column[row] < 0 || column[row] >= length) {
          throw new BadInputException(
              "index %d is out of range for mode %d, of size %d"
                  .formatted(column[row], mode, length));
        }
      }
    }
    Arrays.setAll(
        keys, position -> hashing.coordinates().get(position).read(entries, keys[position]));
  }

  private int[] place(int repetition) {
    List<CountSketch> drawn =
        hashes.computeIfAbsent(
            repetition,
            unused ->
                hashing.coordinates().stream()
                    .map(
                        coordinate ->
                            coordinate.hash(repetition, hashing.sizes().get(coordinate.axis())))
                    .toList());
    Arrays.fill(cells, 0, count, 0);
    for (int axis = 0; axis < coordinatesByAxis.length; axis++) {
      int size = hashing.sizes().get(axis);
      Arrays.fill(along, 0, count, 0);
      for (int position : coordinatesByAxis[axis]) {
        drawn.get(position).place(keys[position], count, scratch);
        for (int row = 0; row < count; row++) {
          along[row] = Cell.sum(along[row], scratch[row], size);
        }
      }
      for (int row = 0; row < count; row++) {
        cells[row] = (cells[row] & ~1) * size + (along[row] ^ (cells[row] & 1));
      }
    }
    return cells;
  }
}
