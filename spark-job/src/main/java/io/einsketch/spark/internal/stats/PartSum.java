package io.einsketch.spark.internal.stats;

import io.einsketch.Options;
import io.einsketch.internal.core.pass.RenumberedRunner;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.engine.Summand;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** The parts of one estimate, ready to scan, and the options for it. */
record PartSum(List<Part> parts, Options options) {
  /** Estimates some sums together, so that they share scans and messages. */
  static List<Answer> estimate(Snapshot snapshot, List<PartSum> sums, long start) {
    List<List<Source>> sources = sums.stream().map(PartSum::sources).toList();
    snapshot.add(sources.stream().flatMap(List::stream).distinct().toList());
    List<Function<Runner, Answer>> jobs =
        sums.stream().map(sum -> sum.job(snapshot, start)).toList();
    return jobs.size() > 1
        ? SharedScans.run(snapshot, sums.get(0).options, sources, jobs)
        : jobs.stream().map(job -> job.apply(snapshot.runner(sources.get(0)))).toList();
  }

  private List<Source> sources() {
    return parts.stream().flatMap(part -> part.sources().stream()).distinct().toList();
  }

  private Function<Runner, Answer> job(Snapshot snapshot, long start) {
    List<Source> sources = sources();
    GroupValues values = new GroupValues(Engine.maxGroups(options));
    List<Function<Runner, Summand>> summands = new ArrayList<>();
    for (Part part : parts) {
      List<Integer> operands = part.sources().stream().map(sources::indexOf).toList();
      summands.add(
          part.summand(snapshot, values).compose(all -> new RenumberedRunner(all, operands)));
    }
    return runner ->
        new Answer(
            new Engine(options, start)
                .sum(
                    summands.stream().map(summand -> summand.apply(runner)).toList(),
                    UnaryOperator.identity()),
            values);
  }
}
