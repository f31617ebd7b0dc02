package io.einsketch.spark.internal.stats;

import io.einsketch.Options;
import io.einsketch.internal.core.pass.RenumberedRunner;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.join.explain.SharedRounds;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Runs several pieces of work together, so that they share their scans. */
final class SharedScans {
  private SharedScans() {}

  /** Each job is given a runner whose operands are the sources at the job's position. */
  static <T> List<T> run(
      Snapshot snapshot,
      Options options,
      List<List<Source>> sources,
      List<Function<Runner, T>> jobs) {
    Map<Source, Integer> numbers = new LinkedHashMap<>();
    List<Function<Runner, T>> renumbered = new ArrayList<>();
    for (int job = 0; job < jobs.size(); job++) {
      List<Integer> operands =
          sources.get(job).stream()
              .map(source -> numbers.computeIfAbsent(source, unused -> numbers.size()))
              .toList();
      renumbered.add(jobs.get(job).compose(all -> new RenumberedRunner(all, operands)));
    }
    return SharedRounds.of(snapshot.sharedRunner(List.copyOf(numbers.keySet())), options)
        .run(renumbered);
  }
}
