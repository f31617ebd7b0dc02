package io.einsketch.spark.internal.stats;

import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.join.engine.SampledJoin;
import io.einsketch.internal.join.engine.Summand;
import io.einsketch.internal.join.priority.Draw;
import io.einsketch.internal.join.priority.Matching;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Condition;
import io.einsketch.spark.internal.plan.JoinKeys;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Aggregation;
import io.einsketch.spark.internal.plan.network.Measure;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.run.Caches;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * An inner, semi or anti join that is sampled, and on whose sampled rows Spark evaluates the
 * condition and the measure.
 *
 * @param measure over the join's own columns
 */
record SampledPart(Join join, Measure measure) implements Part {
  /** Takes a measure over such a join, perhaps below projections. */
  static SampledPart of(Measure measure) {
    LogicalPlan rows = measure.rows();
    return rows instanceof Join join
        ? new SampledPart(join, measure)
        : of(measure.map(value -> Plans.inlined(value, rows)).on(rows.children().head()));
  }

  @Override
  public List<Source> sources() {
    return List.of(left().source(), right().source());
  }

  @Override
  public Part mapPlans(UnaryOperator<LogicalPlan> rewrite) {
    return new SampledPart(
        (Join) Catalyst.mapInputs(join, rewrite),
        measure.map(value -> Catalyst.mapSubqueries(value, rewrite)));
  }

  @Override
  public Function<Runner, Summand> summand(Snapshot snapshot, GroupValues values) {
    SampledJoin.Joiner joiner =
        new SampledJoin.Joiner() {
          @Override
          public <T> T join(Draw draw, Function<Runner, T> reader) {
            try (Caches caches = new Caches(snapshot.spark())) {
              Source joined = joined(draw, caches);
              int[] groups = IntStream.range(0, measure.groups().size()).toArray();
              if (groups.length > 0) {
                values.read(snapshot, joined, "the sample", groups, groups);
              }
              return reader.apply(snapshot.runner(List.of(joined)));
            }
          }
        };
    boolean counts = measure.aggregations().get(0).kind() == Aggregation.Kind.COUNT;
    return sides -> new SampledJoin(matching(), sides, measure.groups().size(), counts, joiner);
  }

  private Matching matching() {
    return Joins.isInner(join)
        ? Matching.INNER
        : Joins.isSemi(join) ? Matching.SEMI : Matching.ANTI;
  }

  private SampledSide left() {
    return side(0, matching() == Matching.ANTI);
  }

  private SampledSide right() {
    return side(1, false);
  }

  /** Leaves out the rows whose keys are NULL, which would look like partners of each other. */
  private SampledSide side(int side, boolean keepsUnmatched) {
    LogicalPlan rows = join.children().apply(side);
    List<Condition.KeyPair> equalities = Joins.keys(join);
    LogicalPlan matchable =
        Plans.filter(
            equalities.stream()
                .filter(equality -> !keepsUnmatched && !equality.matchesNulls())
                .map(equality -> new IsNotNull(equality.keyOf(side))),
            rows);
    List<Expression> read =
        Stream.concat(Joins.conditions(join).stream(), measure.expressions()).toList();
    return new SampledSide(
        matchable,
        Plans.output(rows).stream()
            .filter(column -> read.stream().anyMatch(value -> value.references().contains(column)))
            .toList(),
        equalities.stream().map(equality -> equality.keyOf(side)).toList());
  }

  /** Has the group columns, and then each side's bucket. */
  private Source joined(Draw draw, Caches caches) {
    SampledSide.Drawn left =
        draw.left().map(kept -> left().sample(kept, caches)).orElseGet(left()::whole);
    SampledSide.Drawn right =
        draw.right().map(kept -> right().sample(kept, caches)).orElseGet(right()::whole);
    Join drawn =
        Joins.hinted(
            Joins.withSides(join, left.rows(), right.rows()),
            draw.right().isPresent() ? Joins.BROADCAST_RIGHT : Joins.BROADCAST_LEFT);
    if (matching() == Matching.INNER) {
      return measured(
          drawn, new Multiply(left.weight(), right.weight()), left.bucket(), right.bucket());
    }
    return measured(
        draw.right().isPresent() ? drawn : byMatchedContent(drawn, left),
        left.weight(),
        left.bucket(),
        right().whole().bucket());
  }

  /**
   * Spark broadcasts only the right side of a semi or anti join, and would shuffle it here. So the
   * sampled rows that have a match are found by an inner join.
   */
  private LogicalPlan byMatchedContent(Join drawn, SampledSide.Drawn left) {
    NamedExpression matched = Catalyst.alias(left.content(), "matched");
    Join pairs =
        Joins.hinted(
            Joins.of(drawn.left(), Joins.INNER, drawn.right(), Joins.conditions(join)),
            drawn.hint());
    return Joins.hinted(
        Joins.of(
            drawn.left(),
            Joins.isSemi(join) ? Joins.SEMI : Joins.ANTI,
            Shims.aggregate(List.of(left.content()), List.of(matched), pairs),
            List.of(new EqualTo(left.content(), matched.toAttribute()))),
        Joins.BROADCAST_RIGHT);
  }

  private Source measured(
      LogicalPlan rows, Expression scale, Expression leftBucket, Expression rightBucket) {
    rows.setAnalyzed();
    Stream<Expression> groups =
        measure.groups().stream().map(group -> JoinKeys.fingerprintable(group.value()));
    return new Source(
        rows,
        List.of(),
        Stream.concat(groups, Stream.of(leftBucket, rightBucket)).toList(),
        Optional.of(new Multiply(measure.aggregations().get(0).weight(), scale)));
  }
}
