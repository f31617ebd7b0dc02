package io.einsketch.internal.tensor.decompose;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.tensor.dense.Matrices;
import io.einsketch.internal.tensor.dense.Memory;
import io.einsketch.tensor.CpOptions;
import io.einsketch.tensor.CpResult;
import io.einsketch.tensor.Tensor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Runs sweeps from random starts until each has settled, and keeps the best. */
public record Als(CpOptions options) {
  private static final int MAX_ORDER = 32;

  /** Where one start ended, with the relative error that its last sweep showed. */
  private record Ending(List<Tensor> factors, double shownError, int sweeps, boolean converged) {
    CpResult withError(double measured) {
      return CpRecord.of(factors, measured, sweeps, converged);
    }
  }

  public CpResult exact(Tensor tensor) {
    check(tensor.shape());
    Ending best =
        best(new ExactSweeper(Matrices.requireFinite(tensor, "the tensor")), tensor.shape());
    return best.withError(best.shownError);
  }

  public CpResult sketched(Tensor tensor) {
    ModeEmbeddings embeddings = embeddings(tensor.shape());
    Ending best =
        best(
            new SketchedSweeper(
                embeddings,
                embeddings.rightHandSides(Matrices.requireFinite(tensor, "the tensor"))),
            tensor.shape());
    return best.withError(new ExactSweeper(tensor).relativeError(best.factors));
  }

  /** Scans the runner's one operand, whose entries are distinct, before the sweeps and after. */
  public CpResult sketched(int[] shape, Runner runner) {
    Scanner scanner = new Scanner(runner);
    RightHandSidePass pass = new RightHandSidePass(embeddings(shape));
    Memory.require(4 * pass.volume(), "the right-hand sides", "lower the size");
    Ending best =
        best(new SketchedSweeper(pass.embeddings(), pass.matrices(scanner.scan(pass))), shape);
    FitPass.Sums sums =
        scanner.scan(
            new FitPass(best.factors.stream().map(Tensor::values).toList(), options.rank()));
    return best.withError(Fit.relativeError(sums.squaredNorm(), sums.innerProduct(), best.factors));
  }

  public ModeEmbeddings embeddings(int[] shape) {
    check(shape);
    if (options.size(shape.length) < 2L * options.rank()) {
      throw new BadInputException(
          "rank %d needs a size of at least twice that, not %d"
              .formatted(options.rank(), options.size(shape.length)));
    }
    return ModeEmbeddings.of(
        shape, options.size(shape.length), new Seed(options.seed()).child("embeddings"));
  }

  private void check(int[] shape) {
    if (shape.length < 2
        || shape.length > MAX_ORDER
        || IntStream.of(shape).anyMatch(size -> size < 1)) {
      throw new BadInputException(
          "CP needs a tensor of order 2 to %d with some entries, not shape %s"
              .formatted(MAX_ORDER, Arrays.toString(shape)));
    }
    double fibres =
        IntStream.of(shape).asDoubleStream().reduce(1, (a, b) -> a * b)
            / IntStream.of(shape).max().orElseThrow();
    if (options.rank() > fibres) {
      throw new BadInputException(
          String.format(
              Locale.ROOT,
              "rank %.0f fits any tensor of shape %s, so it need not be %d",
              fibres,
              Arrays.toString(shape),
              options.rank()));
    }
    Memory.require(
        3.0 * options.rank() * (IntStream.of(shape).asDoubleStream().sum() + options.rank()),
        "the factors",
        "lower the rank");
  }

  private Ending best(Sweeper sweeper, int[] shape) {
    return IntStream.range(0, options.starts())
        .mapToObj(start -> settle(sweeper, start(shape, start)))
        .min(Comparator.comparingDouble(Ending::shownError))
        .orElseThrow();
  }

  public List<Tensor> start(int[] shape, int start) {
    Seed seed = new Seed(options.seed()).child("start").child(start);
    return IntStream.range(0, shape.length)
        .mapToObj(mode -> Tensor.gaussian(seed.child(mode).bits(), shape[mode], options.rank()))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private Ending settle(Sweeper sweeper, List<Tensor> factors) {
    double error = Double.POSITIVE_INFINITY;
    for (int sweep = 1; sweep <= options.maxSweeps(); sweep++) {
      double previous = error;
      error = sweeper.sweep(factors);
      options.progress().accept(error);
      if (Math.abs(previous - error) <= options.tolerance()) {
        return new Ending(factors, error, sweep, true);
      }
    }
    return new Ending(factors, error, options.maxSweeps(), false);
  }
}
