package io.einsketch.spark.internal.result;

import static java.util.function.Function.identity;
import static org.apache.spark.sql.types.DataTypes.BooleanType;
import static org.apache.spark.sql.types.DataTypes.DoubleType;
import static org.apache.spark.sql.types.DataTypes.IntegerType;
import static org.apache.spark.sql.types.DataTypes.LongType;
import static org.apache.spark.sql.types.DataTypes.StringType;

import io.einsketch.Estimate;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.internal.text.Shown;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The fields of estimates, for every front. Programs rely on their names, types and order. */
public final class EstimateFields {
  static final String EXACT_VALUE = "exactValue";

  static final ResultSchema<Interval> INTERVAL =
      new ResultSchema<Interval>()
          .add("estimate", DoubleType, Interval::value)
          .add("lower", DoubleType, Interval::lower)
          .add("upper", DoubleType, Interval::upper);

  private static final ResultSchema<Estimate> CERTAINTY =
      new ResultSchema<Estimate>()
          .add("exact", BooleanType, Estimate::exact)
          .add("resolved", BooleanType, Estimate::resolved);

  /** For one of the many estimates in an explanation. */
  static final ResultSchema<Estimate> BRIEF =
      new ResultSchema<Estimate>().add(INTERVAL, Interval::of).add(CERTAINTY, identity());

  /** What was found, which is all that {@code join_sketch_estimate} gives. */
  public static final ResultSchema<Estimate> ANSWER =
      new ResultSchema<Estimate>()
          .add(INTERVAL, Interval::of)
          .add("confidence", DoubleType, Estimate::confidence)
          .add(CERTAINTY, identity());

  /** How it was found. A new field goes last, since releases append to the same tables. */
  private static final ResultSchema<Estimate> PROVENANCE =
      new ResultSchema<Estimate>()
          .add("suggestedSize", LongType, estimate -> boxed(estimate.suggestedSize()))
          .add("worstCaseError", DoubleType, estimate -> boxed(estimate.worstCaseError()))
          .add("method", StringType, estimate -> estimate.method().toString())
          .add("reason", StringType, Estimate::reason)
          .add("size", IntegerType, Estimate::size)
          .add("repetitions", IntegerType, Estimate::repetitions)
          .add("seed", LongType, Estimate::seed)
          .add("rowsRead", LongType, Estimate::rowsRead)
          .add("shareRead", DoubleType, Estimate::shareRead)
          .add("sketchBytes", LongType, Estimate::sketchBytes)
          .add("seconds", DoubleType, Estimate::seconds)
          .add(EXACT_VALUE, StringType, estimate -> digits(estimate.exactValue()));

  public static final ResultSchema<Estimate> ESTIMATE = ANSWER.add(PROVENANCE, identity());

  /** The rows of {@code join_size}. */
  public static final ResultSchema<EstimatedQuery.Aggregate> AGGREGATE =
      new ResultSchema<EstimatedQuery.Aggregate>()
          .add(ANSWER, EstimatedQuery.Aggregate::total)
          .add("measures", StringType, aggregate -> measures(aggregate.ofLargestJoin()))
          .add("aggregate", StringType, aggregate -> Shown.text(aggregate.name()))
          .add(PROVENANCE, EstimatedQuery.Aggregate::total);

  private EstimateFields() {}

  public static Fields of(Estimate estimate) {
    return ESTIMATE.of(estimate);
  }

  /** Also says whether a query's estimate is of its own result, or of its largest join. */
  public static Fields of(Estimate estimate, boolean ofLargestJoin) {
    return of(estimate).with("measures", measures(ofLargestJoin));
  }

  /** Those of the first aggregate, and a list of all if there are several. */
  public static Fields of(EstimatedQuery query) {
    List<EstimatedQuery.Aggregate> all = query.aggregates();
    Fields fields = of(all.get(0)).with("measures", measures(all.get(0).ofLargestJoin()));
    return all.size() == 1
        ? fields
        : fields.with(
            "aggregates",
            all.stream()
                .map(each -> new Fields().with("name", Shown.text(each.name())).with(of(each)))
                .toList());
  }

  private static Fields of(EstimatedQuery.Aggregate aggregate) {
    return aggregate.groups().map(EstimateFields::of).orElseGet(() -> of(aggregate.total()));
  }

  /** A group's fields are made when they are read, since there may be millions. */
  public static Fields of(GroupList groups) {
    IntFunction<Fields> ofOne =
        group -> new Fields().with("key", groups.key().apply(group)).with(groups.figures(group));
    Iterable<Fields> each = () -> IntStream.range(0, groups.size()).mapToObj(ofOne).iterator();
    return ofTotal(groups.total(), groups.unlistedUpper()).with(groups.noun(), each);
  }

  /** For groups that go elsewhere, as a DataFrame. */
  public static Fields ofTotal(Estimate total, double unlistedUpper) {
    return of(total).with("unlistedUpper", unlistedUpper);
  }

  static Fields ofGroup(Interval interval, Optional<BigDecimal> exactValue) {
    return INTERVAL.of(interval).with(EXACT_VALUE, digits(exactValue));
  }

  /** The answer for a join in which a relation has no rows. */
  public static Fields ofEmptyJoin(double confidence) {
    return INTERVAL
        .of(Interval.point(0))
        .with("confidence", confidence)
        .with("exact", true)
        .with("resolved", true);
  }

  public static Fields of(CountedGraph graph) {
    return of(graph.subgraphs())
        .with("edges", boxed(graph.edges()))
        .with("selfLoops", boxed(graph.selfLoops()))
        .with("repeats", boxed(graph.repeats()))
        .with("edgesEstimated", graph.edgesEstimated());
  }

  private static String measures(boolean largestJoin) {
    return largestJoin ? "largestJoin" : "result";
  }

  /** As text, since no one decimal type of Spark's holds them all. */
  private static Optional<String> digits(Optional<BigDecimal> exactValue) {
    return exactValue.map(BigDecimal::toPlainString);
  }

  private static Optional<Long> boxed(OptionalLong value) {
    return value.stream().boxed().findFirst();
  }

  private static Optional<Double> boxed(OptionalDouble value) {
    return value.stream().boxed().findFirst();
  }
}
