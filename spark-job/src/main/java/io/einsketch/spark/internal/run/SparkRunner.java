package io.einsketch.spark.internal.run;

import com.google.common.base.Throwables;
import com.google.common.collect.Iterables;
import io.einsketch.BadInputException;
import io.einsketch.internal.core.pass.Blocks;
import io.einsketch.internal.core.pass.Heap;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Shard;
import io.einsketch.internal.core.pass.SharedSummaries;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.spark.internal.catalyst.OwnWork;
import io.einsketch.spark.internal.plan.network.Source;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Some sources of a snapshot, as the operands of the kernel's passes. */
record SparkRunner(Rounds rounds, List<Operand> operands, IntToDoubleFunction guesses)
    implements Runner {
  /** A source, with the scan that serves it and its place in that. */
  record Operand(Source source, Scan scan, ScanView view) {}

  @Override
  public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
    return new SharedSummaries(this::origin).run(round, this::scan);
  }

  private SharedSummaries.Origin origin(int operand) {
    Operand read = operands.get(operand);
    return read.scan.origin().of(read.view, rounds.summaries());
  }

  private <S extends Summary<S>> List<Scanned<S>> scan(List<Pass<S>> round) {
    Map<Integer, Scanned<S>> results =
        rounds.run(round, round.stream().map(pass -> operands.get(pass.relation().id())).toList());
    // A table with no partitions has no shard.
    return IntStream.range(0, round.size())
        .mapToObj(
            position ->
                Objects.requireNonNullElseGet(
                    results.get(position), () -> new Shard<>(round.get(position)).finish()))
        .toList();
  }

  @Override
  public double expectedRows(int operand) {
    return guesses.applyAsDouble(operand);
  }

  @Override
  public int tableOf(int operand) {
    Operand own = operands.get(operand);
    return Iterables.indexOf(
        operands, other -> other.scan == own.scan && other.view.flags().equals(own.view.flags()));
  }

  @Override
  public int columnOf(int operand, int column) {
    return operands.get(operand).view.columns()[column];
  }

  /** None if it has been read already: a part could not be checked against the whole. */
  @Override
  public Optional<Blocks> blocks(int operand) {
    Operand read = operands.get(operand);
    if (read.scan.wasRead() || !read.view.flags().isEmpty()) {
      return Optional.empty();
    }
    return rounds.inJob(
        () ->
            read.scan
                .physical()
                .files()
                .map(
                    files ->
                        new FileBlocks(
                            rounds.spark(),
                            read.scan.physical(),
                            read.view.columns(),
                            read.scan::record)));
  }

  @Override
  public boolean hasChanged(int operand) {
    Scan.confirm(operands.stream().map(Operand::scan).toList(), rounds::readAgain);
    return operands.get(operand).scan.hasChanged();
  }

  @Override
  public Optional<String> weightFailure(int operand) {
    LogicalPlan failing = operands.get(operand).source.failingOnBadWeights().plan();
    try {
      rounds.inJob(() -> OwnWork.rows(rounds.spark(), failing).count());
      return Optional.empty();
    } catch (Exception e) {
      // Scala throws its checked SparkException undeclared.
      if (e instanceof InterruptedException) {
        throw e;
      }
      return Throwables.getCausalChain(e).stream()
          .filter(cause -> cause instanceof BadInputException || cause.getCause() == null)
          .findFirst()
          .map(cause -> String.valueOf(cause.getMessage()).lines().findFirst().orElse(""));
    }
  }

  @Override
  public Heap heap() {
    return rounds.heap();
  }
}
