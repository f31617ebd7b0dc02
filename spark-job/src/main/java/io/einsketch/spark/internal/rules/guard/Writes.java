package io.einsketch.spark.internal.rules.guard;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.OwnWork;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.rules.session.Attempts;
import io.einsketch.spark.internal.rules.session.RunningQuery;
import io.einsketch.spark.internal.rules.session.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.catalyst.plans.logical.Command;
import org.apache.spark.sql.catalyst.plans.logical.CreateTableAsSelect;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.trees.TreeNodeTag;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.adaptive.AdaptiveSparkPlanExec;
import org.apache.spark.sql.execution.command.ExecutedCommandExec;
import scala.Product;

/**
 * Decides on the joins of a command before the command starts. It may drop or truncate a table
 * first and plan its query only then, when to stop the query would lose the table.
 */
final class Writes {
  /** On the joins of a command's analysed queries: whether this thread is running that command. */
  private static final TreeNodeTag<BooleanSupplier> DECIDED = new TreeNodeTag<>("einsketch.write");

  /** The same, on the outermost query, for a command that writes the rows of a recursive WITH. */
  private static final TreeNodeTag<BooleanSupplier> RECURSING =
      new TreeNodeTag<>("einsketch.recursingWrite");

  /** Commands that hold a query only to name or describe it. Any other is taken to run it. */
  private static final Pattern ONLY_LOOKS =
      Pattern.compile("View|Explain|Describe|Show|Analyze|Refresh|[Cc]ache");

  private Writes() {}

  /** An adaptive plan is none, since it runs its stages, and so the guard, before its write. */
  static boolean isCommand(SparkPlan plan) {
    return commandsIn(plan).findAny().isPresent();
  }

  /** Spark plans a command only to run it at once, or to explain it. */
  static void beforeCommand(SparkSession spark, SparkPlan command) {
    if (RunningQuery.isExplain(spark)) {
      return;
    }
    List<LogicalPlan> queries =
        commandsIn(command)
            .filter(node -> node.children().isEmpty() && runsItsQuery(node.logicalLink().get()))
            .map(node -> node instanceof ExecutedCommandExec run ? (Product) run.cmd() : node)
            .flatMap(Writes::queriesOf)
            .toList();
    BooleanSupplier running = RunningQuery.whileItRuns(spark);
    Optional<LogicalPlan> write = RunningQuery.command(spark).filter(Writes::runsItsQuery);
    if (decide(spark, queries, PendingJoin.atOnce(command))) {
      Stream.concat(queries.stream(), write.stream()).forEach(plan -> markDecided(plan, running));
    }
    noteRecursion(spark);
  }

  /** Call this when the running command is about to write. */
  static void noteRecursion(SparkSession spark) {
    boolean joinsInSteps =
        RunningQuery.command(spark)
            .filter(write -> runsItsQuery(write) && recurses(write))
            .filter(write -> joinsOf(write).findAny().isPresent())
            .isPresent();
    if (joinsInSteps && !hasBegunRecursion(spark)) {
      Settings.of(spark).requireValid();
      BooleanSupplier running = RunningQuery.whileItRuns(spark);
      RunningQuery.root(spark).ifPresent(root -> root.analyzed().setTagValue(RECURSING, running));
    }
  }

  /** For the one write that drops its table outside any command. */
  static void beforeDrop(SparkSession spark, SaveAsTableCall call) {
    if (decide(spark, List.of(call.query()), List.of())) {
      markDecided(call.query(), call::isUnderWay);
    }
  }

  /** Whether the running query only has joins that were let through before its write began. */
  static boolean isDecided(SparkSession spark) {
    List<LogicalPlan> joins =
        RunningQuery.analyzed(spark).stream().flatMap(Writes::joinsOf).toList();
    return !joins.isEmpty() && joins.stream().allMatch(join -> holds(join, DECIDED));
  }

  /**
   * The joins of a recursive WITH are planned step by step, when it is too late to stop a write.
   */
  static boolean hasBegunRecursion(SparkSession spark) {
    return RunningQuery.root(spark).filter(root -> holds(root.analyzed(), RECURSING)).isPresent();
  }

  /**
   * Whether the guard has now checked them all.
   *
   * @param queries those that the write will plan itself
   * @param planned the joins of those that Spark has planned already
   */
  private static boolean decide(
      SparkSession spark, List<LogicalPlan> queries, List<PendingJoin> planned) {
    List<LogicalPlan> joining =
        queries.stream().filter(query -> joinsOf(query).findAny().isPresent()).toList();
    if ((joining.isEmpty() && planned.isEmpty()) || isDecided(spark)) {
      return false;
    }
    Settings settings = Settings.of(spark);
    settings.requireValid();
    if (!settings.guards() || settings.onlyWarns()) {
      Guard.checkQuery(spark, planned, List.of());
      return false;
    }
    List<PendingJoin> joins = new ArrayList<>(planned);
    for (LogicalPlan query : joining) {
      new Attempts(spark)
          .run("planning a write", () -> plannedAsUser(spark, query), "it runs unguarded")
          .ifPresent(joins::addAll);
    }
    Guard.checkQuery(spark, joins, joining);
    return true;
  }

  /** With the order of joins that the query will really have. */
  private static List<PendingJoin> plannedAsUser(SparkSession spark, LogicalPlan query) {
    SparkPlan plan = OwnWork.pause(spark, () -> Catalyst.execution(spark, query).executedPlan());
    return PendingJoin.atOnce(plan);
  }

  private static boolean holds(LogicalPlan node, TreeNodeTag<BooleanSupplier> tag) {
    return node.getTagValue(tag).exists(BooleanSupplier::getAsBoolean);
  }

  /** Any join of a recursive query may lie in a step, the first included, and so be unchecked. */
  private static void markDecided(LogicalPlan plan, BooleanSupplier running) {
    if (!recurses(plan)) {
      joinsOf(plan).forEach(join -> join.setTagValue(DECIDED, running));
    }
  }

  private static Stream<SparkPlan> commandsIn(SparkPlan plan) {
    return Catalyst.descendants(plan)
        .filter(node -> !(node instanceof AdaptiveSparkPlanExec))
        .filter(node -> node.logicalLink().exists(Command.class::isInstance));
  }

  /** CREATE TABLE IF NOT EXISTS may not run it, and takes back all that it did if that fails. */
  private static boolean runsItsQuery(LogicalPlan command) {
    List<Object> arguments = Catalyst.arguments(command).toList();
    boolean ifNotExists =
        command instanceof CreateTableAsSelect create
            ? create.ignoreIfExists()
            : arguments.contains(SaveMode.Ignore)
                && arguments.stream().anyMatch(CatalogTable.class::isInstance);
    return !ifNotExists && !ONLY_LOOKS.matcher(command.nodeName()).find();
  }

  /** Any command shows its queries in this way, whether or not it calls them its children. */
  private static Stream<LogicalPlan> queriesOf(Product command) {
    return Catalyst.arguments(command)
        .flatMap(value -> value instanceof LogicalPlan plan ? Stream.of(plan) : Stream.empty())
        .flatMap(plan -> plan instanceof Command ? queriesOf(plan) : Stream.of(plan))
        .filter(query -> query.resolved() && !query.isStreaming());
  }

  /** The operators that Spark may plan a join for. */
  private static Stream<LogicalPlan> joinsOf(LogicalPlan plan) {
    return operatorsOf(plan).filter(Writes::mayJoin);
  }

  private static Stream<LogicalPlan> operatorsOf(LogicalPlan plan) {
    return Catalyst.nodes(plan)
        .flatMap(
            node ->
                node instanceof Command && node.children().isEmpty()
                    ? queriesOf(node).flatMap(Writes::operatorsOf)
                    : Stream.of(node));
  }

  private static boolean recurses(LogicalPlan plan) {
    return operatorsOf(plan).anyMatch(Shims::isRecursiveReference);
  }

  private static boolean mayJoin(LogicalPlan node) {
    return Operator.isJoin(node) || !node.subqueries().isEmpty();
  }
}
