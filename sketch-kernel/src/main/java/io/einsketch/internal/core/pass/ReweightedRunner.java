package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Relation;
import java.util.List;
import java.util.function.IntFunction;

/** Runs passes over the same rows with other weights. */
public final class ReweightedRunner extends ForwardingRunner {
  private final IntFunction<Weighting> weightings;

  /** Takes the weighting of each operand. */
  public ReweightedRunner(Runner delegate, IntFunction<Weighting> weightings) {
    super(delegate);
    this.weightings = weightings;
  }

  @Override
  public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
    return delegate.run(
        round.stream()
            .map(
                pass ->
                    pass.weighting() == Weighting.AS_GIVEN
                        ? new Reweighted<>(pass, weightings.apply(pass.relation().id()))
                        : pass)
            .toList());
  }

  /** Weights that are not finite are rare. */
  @Override
  public double expectedRows(int operand) {
    return weightings.apply(operand) == Weighting.NON_FINITE ? 0 : super.expectedRows(operand);
  }

  private record Reweighted<S extends Summary<S>>(Pass<S> pass, Weighting weighting)
      implements Pass<S> {
    @Override
    public Relation relation() {
      return pass.relation();
    }

    @Override
    public long summaryBytes() {
      return pass.summaryBytes();
    }

    @Override
    public Fold<S> start() {
      return pass.start();
    }
  }
}
