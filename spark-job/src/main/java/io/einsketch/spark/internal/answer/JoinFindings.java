package io.einsketch.spark.internal.answer;

import io.einsketch.internal.join.match.KeyRows;
import io.einsketch.internal.join.match.Keyless;
import io.einsketch.internal.join.match.NearMiss;
import io.einsketch.internal.join.match.RankedKey;
import io.einsketch.internal.join.match.SideMatches;
import io.einsketch.internal.join.match.Spelling;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.names.JoinText;
import io.einsketch.spark.internal.plan.network.AfterJoin;
import io.einsketch.spark.internal.plan.network.Aggregation;
import io.einsketch.spark.internal.plan.written.WrittenJoin;
import io.einsketch.spark.internal.result.CheckedQuery.Blamed;
import io.einsketch.spark.internal.result.CheckedQuery.Cause;
import io.einsketch.spark.internal.result.CheckedQuery.Example;
import io.einsketch.spark.internal.result.CheckedQuery.Findings;
import io.einsketch.spark.internal.result.CheckedQuery.Inflated;
import io.einsketch.spark.internal.result.CheckedQuery.Side;
import io.einsketch.spark.internal.result.Relationship;
import io.einsketch.spark.internal.stats.JoinMatches;
import io.einsketch.spark.internal.text.Shown;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Puts what was counted of one join in the query's own names. */
record JoinFindings(WrittenJoin written, JoinText text) {
  /** What to add up on a side, to tell by how much its aggregates are inflated. */
  List<Expression> sums(int side) {
    return summed(side).stream().map(aggregate -> AfterJoin.orNull(aggregate.weight())).toList();
  }

  /** The sides whose sums are inflated. */
  IntStream sidesToSum(JoinMatches matches) {
    return IntStream.of(0, 1)
        .filter(side -> matches.relationship().repeats(side) && !summed(side).isEmpty());
  }

  /**
   * @param onKeys the matches by equal keys alone
   * @param onDays the same with timestamps cut to their days, if one meets a date
   */
  Findings of(int position, JoinMatches matches, JoinMatches onKeys, Optional<JoinMatches> onDays) {
    Join join = written.join();
    return new Findings(
        position,
        JoinText.type(join),
        text.briefCondition(join),
        Joins.givesPairs(join),
        written.form(),
        matches.rows(),
        matches.relationship(),
        side(0, matches, onKeys, onDays),
        side(1, matches, onKeys, onDays),
        written.aggregates().stream()
            .filter(aggregate -> takesRepeatedRows(aggregate, matches))
            .map(aggregate -> new Inflated(name(aggregate), excess(aggregate, matches)))
            .distinct()
            .toList());
  }

  private Side side(
      int side, JoinMatches matches, JoinMatches onKeys, Optional<JoinMatches> onDays) {
    SideMatches own = matches.side(side);
    SideMatches byKey = onKeys.side(side);
    LogicalPlan rows = written.join().children().apply(side);
    return new Side(
        text.names().of(rows),
        text.briefly(written.filters().get(side), rows),
        own.all(),
        own.rows(Keyless.NULL_KEY),
        own.all().unmatched() - byKey.all().unmatched() + byKey.rows(Keyless.EXCLUDED),
        Joins.keys(matches.join()).isEmpty() ? 0 : own.repeatedKeys(),
        blamed(matches, own.commonestUnmatched(), KeyRows::unmatched, key -> 0),
        blamed(matches, own.mostRepeated(), KeyRows::repeated, KeyRows::mostPartners),
        causes(side, onKeys, onDays));
  }

  private static List<Blamed> blamed(
      JoinMatches matches,
      List<RankedKey> keys,
      ToLongFunction<KeyRows> rows,
      ToLongFunction<KeyRows> partners) {
    return keys.stream()
        .flatMap(
            key ->
                matches.values().stream()
                    .map(
                        values ->
                            new Blamed(
                                values.apply(key.key()),
                                rows.applyAsLong(key.rows()),
                                partners.applyAsLong(key.rows()))))
        .toList();
  }

  private static List<Cause> causes(int side, JoinMatches onKeys, Optional<JoinMatches> onDays) {
    Stream<Cause> spellings =
        onKeys.side(side).nearMisses().entrySet().stream()
            .map(miss -> cause(miss.getKey(), miss.getValue(), onKeys));
    Stream<Cause> times =
        onDays.stream()
            .map(days -> onKeys.side(side).all().unmatched() - days.side(side).all().unmatched())
            .filter(rows -> rows > 0)
            .map(rows -> new Cause(Spelling.TIME.description(), rows, Optional.empty()));
    return Stream.concat(spellings, times)
        .sorted(Comparator.comparingLong(Cause::rows).reversed().thenComparing(Cause::cause))
        .toList();
  }

  private static Cause cause(Set<Spelling> differences, NearMiss miss, JoinMatches onKeys) {
    return new Cause(
        differences.stream().map(Spelling::description).collect(Collectors.joining(" and ")),
        miss.rows(),
        onKeys
            .values()
            .map(
                values ->
                    new Example(values.apply(miss.example().key()), values.apply(miss.partner()))));
  }

  /**
   * One that reads both sides, or neither, is right as long as either has each of its rows once.
   */
  private boolean takesRepeatedRows(Aggregation aggregate, JoinMatches matches) {
    OptionalInt side = written.sideOf(aggregate);
    return side.isPresent()
        ? matches.relationship().repeats(side.getAsInt())
        : matches.relationship() == Relationship.MANY_TO_MANY;
  }

  private Optional<Double> excess(Aggregation aggregate, JoinMatches matches) {
    int side = written.sideOf(aggregate).orElse(0);
    int position = summed(side).indexOf(aggregate);
    if (position < 0) {
      return Optional.empty();
    }
    SideMatches.Sum sum = matches.side(side).sum(position);
    double once =
        sum.matched() + (Joins.keepsUnmatched(side, written.join()) ? sum.unmatched() : 0);
    return Optional.of((sum.pairs() - sum.matched()) / Math.abs(once)).filter(Double::isFinite);
  }

  private List<Aggregation> summed(int side) {
    return written.aggregates().stream()
        .filter(aggregate -> aggregate.kind() != Aggregation.Kind.AVG)
        .filter(aggregate -> written.sideOf(aggregate).equals(OptionalInt.of(side)))
        .filter(
            aggregate ->
                aggregate
                    .expressions()
                    .allMatch(
                        value -> value.deterministic() && !SubqueryExpression.hasSubquery(value)))
        .toList();
  }

  private String name(Aggregation aggregate) {
    String kind = aggregate.kind().name();
    return Catalyst.written(aggregate.written().origin())
        .filter(sql -> sql.regionMatches(true, 0, kind, 0, kind.length()))
        .map(Shown::line)
        .orElseGet(
            () ->
                aggregate.countsAllRows()
                    ? "COUNT(*)"
                    : aggregate.arguments().stream()
                        .map(value -> text.of(value, written.join()))
                        .collect(Collectors.joining(", ", kind + "(", ")")));
  }
}
