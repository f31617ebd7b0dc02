package io.einsketch.spark.internal.size;

import io.einsketch.Options;
import io.einsketch.internal.core.SketchSizes;
import io.einsketch.spark.internal.query.Catalyst;
import io.einsketch.spark.internal.query.JoinQuery;
import io.einsketch.spark.internal.query.Measure;
import io.einsketch.spark.internal.query.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.JoinHint;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.OneRowRelation;

/** Decides how to estimate one COUNT or SUM over a plan. It runs no job. */
final class Planner {
  /** What the sampler takes for a row. */
  private static final int ROW_BYTES = 32;

  private final SparkSession spark;
  private final Runs runs;
  private final RowCounts counts;
  private final Modesty modesty;
  private final double rowsThatFit;

  Planner(SparkSession spark, Runs runs, RowCounts counts, Options options) {
    this.spark = spark;
    this.runs = runs;
    this.counts = counts;
    modesty = new Modesty(runs, counts);
    rowsThatFit =
        (double) options.size().orElse(SketchSizes.DEFAULT_SIZE)
            * options.repetitions()
            * Double.BYTES
            / ROW_BYTES;
  }

  /**
   * The parts whose values add up to the measure, or none if one would run a join that explodes.
   */
  List<Part> parts(Measure measure) {
    List<Part> parts = new ArrayList<>();
    for (Splitter.Branch branch : new Splitter(runs, modesty).split(measure.rows())) {
      List<Part> own = parts(measure.on(branch.plan()), branch.superset());
      if (own.isEmpty()) {
        return List.of();
      }
      parts.addAll(own);
    }
    return parts;
  }

  private List<Part> parts(Measure branch, boolean superset) {
    if (!(Plans.belowProjections(branch.rows()) instanceof Join join)
        || Plans.onlyAddsColumns(join)) {
      return networks(runs.read(branch), superset);
    }
    Optional<List<JoinQuery>> terms = runs.isNetwork(join) ? runs.read(branch) : Optional.empty();
    if (terms.isPresent()) {
      return networks(terms, superset);
    }
    Optional<JoinHint> broadcast = broadcast(join);
    if (broadcast.isPresent() && modesty.isComputable(join)) {
      LogicalPlan table = Plans.asTable(Plans.hinted(join, broadcast.get()));
      return networks(
          runs.read(branch.on(Plans.mapBelowProjections(branch.rows(), unused -> table))),
          superset);
    }
    return !superset && modesty.hasComputableInputs(join) && hasComputableSubqueries(branch.rows())
        ? List.of(SampledPart.of(spark, branch))
        : List.of();
  }

  /** A side that would fit in a sample whole need not be sampled. */
  private Optional<JoinHint> broadcast(Join join) {
    if (counts.of(join.right()).upper() <= rowsThatFit) {
      return Optional.of(Plans.BROADCAST_RIGHT);
    }
    return Plans.isInner(join) && counts.of(join.left()).upper() <= rowsThatFit
        ? Optional.of(Plans.BROADCAST_LEFT)
        : Optional.empty();
  }

  private List<Part> networks(Optional<List<JoinQuery>> found, boolean superset) {
    List<JoinQuery> terms =
        found.orElse(List.of()).stream()
            .map(term -> term.withSources(Planner::withoutNeedlessWork))
            .toList();
    boolean computable =
        terms.stream()
            .flatMap(term -> term.sources().stream())
            .allMatch(source -> modesty.isComputable(source.plan()));
    return computable
        ? terms.stream().<Part>map(term -> new NetworkPart(term, superset)).toList()
        : List.of();
  }

  private boolean hasComputableSubqueries(LogicalPlan plan) {
    return Catalyst.list(plan.subqueriesAll()).stream().allMatch(modesty::isComputable);
  }

  /** Without the NULL checks that Spark has inferred already, the joins of a table share a scan. */
  private static Source withoutNeedlessWork(Source source) {
    LogicalPlan table = source.table();
    if (source.conditions().isEmpty() && source.keys().isEmpty() && source.weight().isEmpty()) {
      return new Source(
          Plans.hasOneRow(table) ? new OneRowRelation() : table,
          List.of(),
          List.of(),
          Optional.empty());
    }
    return new Source(
        table,
        source.conditions().stream()
            .filter(test -> !(test instanceof IsNotNull && table.constraints().contains(test)))
            .toList(),
        source.keys(),
        source.weight());
  }
}
