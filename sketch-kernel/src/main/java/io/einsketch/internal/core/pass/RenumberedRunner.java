package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Relation;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;

/** Some operands of another runner, numbered from zero. */
public record RenumberedRunner(Runner all, List<Integer> operands) implements Runner {
  @Override
  public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
    return all.run(
        round.stream()
            .map(pass -> new Renumbered<>(pass, operands.get(pass.relation().id())))
            .toList());
  }

  @Override
  public double expectedRows(int operand) {
    return all.expectedRows(operands.get(operand));
  }

  @Override
  public Optional<Blocks> blocks(int operand) {
    return all.blocks(operands.get(operand));
  }

  @Override
  public boolean hasChanged(int operand) {
    return all.hasChanged(operands.get(operand));
  }

  @Override
  public Optional<String> weightFailure(int operand) {
    return all.weightFailure(operands.get(operand));
  }

  @Override
  public Heap heap() {
    return all.heap();
  }

  private record Renumbered<S extends Summary<S>>(Pass<S> pass, int operand) implements Pass<S> {
    @Override
    public Relation relation() {
      Relation own = pass.relation();
      return new Relation(operand, own.name(), own.indices(), own.layout());
    }

    @Override
    public Optional<PassForm> form(IntFunction<Object> columns) {
      return pass.form(columns);
    }

    @Override
    public Weighting weighting() {
      return pass.weighting();
    }

    @Override
    public long summaryBytes() {
      return pass.summaryBytes();
    }

    @Override
    public Fold<S> start() {
      return pass.start();
    }

    @Override
    public Fold<S> start(Lookups lookups) {
      return pass.start(lookups);
    }
  }
}
