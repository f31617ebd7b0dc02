package io.einsketch.spark.internal.query;

import io.einsketch.BadInputException;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.parser.ParseException;
import org.apache.spark.sql.catalyst.parser.ParserInterface;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Command;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.slf4j.LoggerFactory;

/**
 * A query as a network, with the source of each operand.
 *
 * @param sources by relation id
 */
public record JoinQuery(
    SparkSession spark,
    List<Operand> operands,
    List<Source> sources,
    List<Grouping> groups,
    QueryText text) {
  /** The join alone, without any groups. */
  public Network network() {
    return Network.of(operands);
  }

  public Network groupedNetwork() {
    return Network.of(
        operands,
        groups.stream()
            .map(group -> operands.get(group.table()).labels().get(group.key()))
            .toList());
  }

  public JoinQuery requireUngrouped() {
    if (!groups.isEmpty()) {
      throw Refusal.of(
          "one number for a GROUP BY (see GroupedJoinSize)",
          Catalyst.descendants(text.plan())
              .filter(Aggregate.class::isInstance)
              .findFirst()
              .orElseThrow());
    }
    return this;
  }

  boolean isJoined(int label) {
    return operands.stream().filter(operand -> operand.labels().contains(label)).count() > 1;
  }

  public List<String> warnings() {
    return sources.stream()
        .flatMap(source -> TypeWarnings.about(source, groups))
        .distinct()
        .toList();
  }

  /** For callers of the Java API, who have no standard error of ours. */
  public JoinQuery logWarnings() {
    warnings().forEach(LoggerFactory.getLogger("io.einsketch")::warn);
    return this;
  }

  /**
   * Whether NULL joins NULL on a label, which it does only if all its equalities are {@code <=>}.
   */
  public boolean matchesNulls(int label) {
    return IntStream.range(0, operands.size())
        .allMatch(
            table -> {
              List<Integer> labels = operands.get(table).labels();
              return IntStream.range(0, labels.size())
                  .noneMatch(
                      key -> labels.get(key) == label && sources.get(table).dropsNullsOf(key));
            });
  }

  public static JoinQuery parse(SparkSession spark, String sql) {
    return parse(spark, sql, UnaryOperator.identity());
  }

  /** The joined rows themselves, without the conditions and weights that the COUNT or SUM adds. */
  public JoinQuery rowsOnly() {
    return of(spark, text.sql(), text.plan(), false);
  }

  /** Rewrites the parsed plan before it is analysed. */
  static JoinQuery parse(SparkSession spark, String sql, UnaryOperator<LogicalPlan> rewrite) {
    try {
      ParserInterface parser = spark.sessionState().sqlParser();
      LogicalPlan parsed = parser.parsePlan(sql);
      if (!beginsAsQuery(parser, sql)) {
        throw notAQuery(sql);
      }
      LogicalPlan analyzed = Catalyst.execution(spark, rewrite.apply(parsed)).analyzed();
      if (Catalyst.descendants(analyzed).anyMatch(Command.class::isInstance)) {
        throw notAQuery(sql);
      }
      return of(spark, sql, analyzed, true);
    } catch (AnalysisException e) {
      throw new BadInputException(Refusal.reason(e), e);
    }
  }

  public static JoinQuery of(Dataset<?> frame) {
    if (frame.isStreaming()) {
      throw new BadInputException("cannot estimate a streaming DataFrame");
    }
    return of(frame.sparkSession(), "", frame.queryExecution().analyzed(), true);
  }

  private static JoinQuery of(
      SparkSession spark, String sql, LogicalPlan analyzed, boolean measured) {
    LogicalPlan plan = Catalyst.inlineCommonTables(analyzed);
    Measure measure = Measure.of(plan);
    QueryTreeReader reader = new QueryTreeReader(measure.rows());
    NetworkBuilder network = new NetworkBuilder(reader.tree());
    if (measured) {
      measure.distribute(reader, network);
    }
    List<Grouping> groups = measure.groups(reader, network, measured);
    return new JoinQuery(
        spark,
        network.operands(),
        network.sources(),
        groups,
        new QueryText(sql, plan, measure.selected(reader), reader.definesColumns()));
  }

  /** Checked before analysis, during which Spark runs some statements. */
  private static boolean beginsAsQuery(ParserInterface parser, String sql) {
    try {
      parser.parseQuery(sql.replaceFirst("[;\\s]+$", ""));
      return true;
    } catch (ParseException e) {
      return false;
    }
  }

  private static BadInputException notAQuery(String sql) {
    return new BadInputException(
        "only queries can be estimated, and this was not run: " + sql.strip());
  }
}
