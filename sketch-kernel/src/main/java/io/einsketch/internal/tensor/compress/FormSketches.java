package io.einsketch.internal.tensor.compress;

import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.core.sketch.Spectrum;
import io.einsketch.internal.tensor.dense.Forms;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.internal.tensor.dense.Memory;
import io.einsketch.tensor.Tensor;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Sketches of tensors from their factors, without forming them. Factor k has a row for each value
 * of coordinate k. With an axis for each coordinate, that is Lemma 4.3. With one axis for all, it
 * is the plain count sketch of equations 9 and 11, in the frequency domain.
 */
public record FormSketches(Hashing hashing, List<Tensor> factors) {
  private boolean isPlain() {
    return hashing.sizes().size() == 1;
  }

  /** The sum of the outer products of the factors' columns. Of two factors, a matrix product. */
  public HigherOrderSketch cp() {
    return HigherOrderSketch.of(
        hashing,
        repetition -> {
          if (!isPlain()) {
            return Forms.cp(sketched(repetition)).values();
          }
          List<int[]> cells =
              IntStream.range(0, factors.size())
                  .mapToObj(
                      position ->
                          hashing
                              .coordinates()
                              .get(position)
                              .hash(repetition, hashing.counters())
                              .placeAll(factors.get(position).size(0)))
                  .toList();
          return IntStream.range(0, factors.get(0).size(1))
              .mapToObj(
                  column ->
                      IntStream.range(0, factors.size())
                          .mapToObj(
                              position -> {
                                double[] sketch = new double[hashing.counters()];
                                Counters.scatter(
                                    sketch,
                                    cells.get(position),
                                    column(factors.get(position), column),
                                    cells.get(position).length);
                                return Spectrum.of(sketch);
                              })
                          .reduce(Spectrum::times)
                          .orElseThrow())
              .reduce((sum, term) -> sum.plus(term, 1))
              .orElseThrow()
              .inverse();
        });
  }

  public HigherOrderSketch tucker(Tensor core) {
    return HigherOrderSketch.of(
        hashing,
        repetition -> {
          List<Tensor> sketched = sketched(repetition);
          return isPlain()
              ? below(
                      core,
                      0,
                      0,
                      sketched.stream()
                          .map(
                              factor ->
                                  IntStream.range(0, factor.size(1))
                                      .mapToObj(column -> Spectrum.of(column(factor, column)))
                                      .toList())
                          .toList())
                  .inverse()
              : Forms.tucker(core, sketched).values();
        });
  }

  /**
   * Lemma 4.2 for two matrices, whose rows stand for the result's first so many modes and for its
   * others.
   */
  public static HigherOrderSketch productByMode(
      Hashing result, int leftModes, List<Tensor> matrices) {
    int order = result.shape().size();
    Hashing left = result.modes(0, leftModes);
    Hashing right = result.modes(leftModes, order);
    return HigherOrderSketch.of(
        result,
        repetition ->
            Forms.cp(
                    List.of(
                        sketchRows(matrices.get(0), left, repetition),
                        sketchRows(matrices.get(1), right, repetition)))
                .values());
  }

  /** For a matrix with a row for each entry of a tensor. */
  private static Tensor sketchRows(Tensor matrix, Hashing rows, int repetition) {
    int[] cells = new int[matrix.size(0)];
    Placer placer = new Placer(rows);
    Grid.of(rows.shape())
        .forEachBatch(
            0,
            cells.length,
            (batch, start) ->
                System.arraycopy(
                    placer.cells(batch, repetition), 0, cells, (int) start, batch.size()));
    return sketchRows(matrix, cells, rows.counters());
  }

  /** The sum over the core's indices from a mode on, with those before it fixed. */
  private Spectrum below(Tensor core, int mode, int position, List<List<Spectrum>> spectra) {
    Spectrum sum = Spectrum.zero(hashing.counters());
    for (int index = 0; index < core.size(mode); index++) {
      Spectrum column = spectra.get(mode).get(index);
      int next = position * core.size(mode) + index;
      sum =
          mode == core.order() - 1
              ? sum.plus(column, core.values()[next])
              : sum.plus(column.times(below(core, mode + 1, next, spectra)), 1);
    }
    return sum;
  }

  /**
   * Algorithm 2 of "Multi-dimensional Tensor Sketch", the paper's earlier version: the factors'
   * columns and the core are sketched too, so the cost does not multiply the two. Needs one axis.
   */
  public HigherOrderSketch tuckerWithSketchedCore(Tensor core, int coreSize) {
    Hashing coreHashing =
        new Hashing(
            IntStream.of(core.shape()).mapToObj(size -> (long) size).toList(),
            List.of(coreSize),
            IntStream.range(0, core.order())
                .mapToObj(
                    mode ->
                        Coordinate.ofMode(
                            mode,
                            core.size(mode),
                            0,
                            Coordinate.Kind.RANDOM,
                            new Seed(hashing.coordinates().get(mode).seed()).child("core").bits()))
                .toList(),
            hashing.repetitions());
    Memory.require(
        6.0 * hashing.counters() * coreSize, "the factors' sketches", "choose smaller sizes");
    HigherOrderSketch sketchedCore = HigherOrderSketch.of(core, coreHashing);
    Fourier fourier = new Fourier(new int[] {hashing.counters(), coreSize});
    return HigherOrderSketch.of(
        hashing,
        repetition -> {
          List<Tensor> sketched = sketched(repetition);
          Tensor kronecker =
              fourier.convolve(
                  IntStream.range(0, sketched.size())
                      .mapToObj(
                          mode ->
                              sketchRows(
                                      sketched.get(mode).transpose(1, 0),
                                      coreHashing
                                          .coordinates()
                                          .get(mode)
                                          .hash(repetition, coreSize))
                                  .transpose(1, 0))
                      .toList());
          return Matrices.multiply(
                  kronecker, sketchedCore.repetition(repetition).reshape(coreSize, 1))
              .values();
        });
  }

  private List<Tensor> sketched(int repetition) {
    return IntStream.range(0, factors.size())
        .mapToObj(
            position -> {
              Coordinate coordinate = hashing.coordinates().get(position);
              return sketchRows(
                  factors.get(position),
                  coordinate.hash(repetition, hashing.sizes().get(coordinate.axis())));
            })
        .toList();
  }

  /** The product of a count sketch matrix and a matrix. */
  private static Tensor sketchRows(Tensor matrix, CountSketch hash) {
    return sketchRows(matrix, hash.placeAll(matrix.size(0)), hash.size());
  }

  private static Tensor sketchRows(Tensor matrix, int[] cells, int size) {
    int columns = matrix.size(1);
    Memory.require((double) size * columns, "a factor's sketch", "choose smaller sizes");
    Tensor sketch = Tensor.zeros(size, columns);
    for (int row = 0; row < cells.length; row++) {
      for (int column = 0; column < columns; column++) {
        sketch.values()[Cell.bucket(cells[row]) * columns + column] +=
            Cell.signed(cells[row], matrix.values()[row * columns + column]);
      }
    }
    return sketch;
  }

  private static double[] column(Tensor matrix, int column) {
    double[] vector = new double[matrix.size(0)];
    Arrays.setAll(vector, row -> matrix.values()[row * matrix.size(1) + column]);
    return vector;
  }
}
