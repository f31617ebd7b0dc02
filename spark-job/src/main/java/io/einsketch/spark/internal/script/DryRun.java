package io.einsketch.spark.internal.script;

import com.google.common.collect.Iterables;
import io.einsketch.BadInputException;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.SqlScript;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.written.AnalyzedQuery;
import io.einsketch.spark.internal.plan.written.InnerQuery;
import io.einsketch.spark.internal.plan.written.TableNames;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.analysis.UnresolvedRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.OneRowRelation;
import org.apache.spark.sql.catalyst.plans.logical.SetCatalogAndNamespace;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.catalyst.plans.logical.UnresolvedWith;
import org.apache.spark.sql.execution.CommandExecutionMode;
import org.apache.spark.sql.execution.command.CreateFunctionCommand;
import org.apache.spark.sql.execution.command.SetCommand;
import org.apache.spark.sql.execution.command.SetNamespaceCommand;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.internal.VariableSubstitution;

/**
 * Follows a script in a copy of a session. Spark runs only the statements that are known to change
 * nothing but that copy. Spark 3.5 lacks some of their classes, so they go by name.
 */
final class DryRun {
  private static final String SETTINGS = "(Set|Reset)Command";
  private static final String VARIABLES = "(Create|Set|Drop)Variable";
  private static final String NAMESPACES = "SetCatalogAndNamespace|Set(Namespace|Catalog)Command";
  private static final String FUNCTIONS = "(Create(SQL|UserDefined)?|Drop)Function(Command)?";

  /** They are not run either, but no table's rows depend on them. */
  private static final String LEAVES_ROWS =
      "(Show|Describe|Explain|List|Analyze|Refresh|CommentOn|SetNamespace).*"
          + "|(Cache|Uncache)Table|ClearCacheCommand|CreateNamespace|(Create|Drop)Index"
          + "|(Set|Unset)(Table|View|Namespace)Properties.*|Add(Jars|Files|Archives)Command|NoopCommand"
          + "|(Add|AddCheck|Drop)Constraint|AlterTableClusterBy";

  /** The same for statements that only another platform or an extension can parse. */
  private static final String UPKEEP = "^(GRANT|REVOKE|DENY|OPTIMIZE|VACUUM)\\b";

  /** They may hide queries, or change what any name means. */
  private static final String OPAQUE =
      ".*ExecuteImmediate.*|CompoundBody|SetPathCommand|DeclareCursor";

  private static final Pattern FUNCTION_NAME =
      Pattern.compile("FUNCTION (?:IF (?:NOT )?EXISTS )?`?(\\w+)");
  private static final Pattern REFERENCE =
      Pattern.compile("\\$\\{(?:(?:hivevar|hiveconf|spark|sparkconf):)?([\\w.]+)}");

  private final SparkSession spark;
  private final TableNames names;
  private final StaleReads stale;
  private final ScriptCatalog catalog;

  DryRun(SparkSession original) {
    // Spark 4 has the method on a subclass of the session, which Spark 3.5 lacks.
    spark = Catalyst.execution(original, new OneRowRelation()).sparkSession().cloneSession();
    names = new TableNames(spark);
    stale = new StaleReads(spark);
    catalog = new ScriptCatalog(spark, stale);
  }

  SparkSession session() {
    return spark;
  }

  /** Follows a statement only if it is a setting, and gives its text with the variables' values. */
  String substitute(Statement text) {
    String substituted = new VariableSubstitution().substitute(text.sql());
    if (text.has("^(RE)?SET\\b")) {
      Optional.of(parse(text))
          .filter(plan -> plan.nodeName().matches(SETTINGS))
          .ifPresent(this::set);
    }
    return substituted;
  }

  /**
   * Follows a statement, and hands over each query in it, which holds only for that call.
   *
   * @param queries gets nothing in place of a query that the session understands as it is written
   */
  void follow(Statement text, Consumer<Optional<LogicalPlan>> queries) {
    if (text.has(UPKEEP)) {
      return;
    }
    LogicalPlan parsed = parse(text);
    if (AnalyzedQuery.isQuery(spark, text.sql())) {
      queries.accept(catalog.analyzeIfAffected(parsed));
    } else {
      follow(text, parsed, UnaryOperator.identity(), query -> queries.accept(Optional.of(query)));
    }
  }

  private void follow(
      Statement text,
      LogicalPlan parsed,
      UnaryOperator<LogicalPlan> within,
      Consumer<LogicalPlan> queries) {
    LogicalPlan statement = AnalyzedQuery.read("", () -> names.spelledOut(parsed));
    String kind = statement.nodeName();
    if (statement instanceof UnresolvedWith with) {
      follow(text, with.child(), query -> with.mapChildren(unused -> query), queries);
    } else if (statement instanceof Union inserts) {
      Plans.inputs(inserts).forEach(insert -> follow(text, insert, within, queries));
    } else if (kind.matches(SETTINGS)) {
      set(statement);
    } else if (kind.matches(VARIABLES)) {
      inputs(statement, Operator::isJoin).map(catalog::analyze).forEach(queries);
      inputs(statement, UnresolvedRelation.class::isInstance).forEach(catalog::analyze);
      run(AnalyzedQuery.read("", () -> catalog.bind(statement, catalog.scope())));
    } else if (kind.matches(NAMESPACES)) {
      use(statement);
    } else if (kind.matches(FUNCTIONS)) {
      defineFunction(text, statement);
    } else if (!kind.matches(LEAVES_ROWS)) {
      Optional<LogicalPlan> query = InnerQuery.of(statement).map(within).map(catalog::analyze);
      if (kind.matches(OPAQUE)
          || (query.isEmpty() && inputs(statement, Operator::isJoin).findAny().isPresent())) {
        throw new BadInputException(
            "cannot tell which queries this statement would run; write them out as statements of"
                + " their own");
      }
      query.ifPresent(queries);
      new ScriptEffects(spark, catalog, stale, text, within, query.map(StaleReads::exempt))
          .note(statement);
    }
  }

  /** Those of a statement's inputs that hold some kind of node. */
  private static Stream<LogicalPlan> inputs(LogicalPlan statement, Predicate<LogicalPlan> kind) {
    return Plans.inputsAndSubqueries(statement)
        .filter(input -> Catalyst.nodes(input).anyMatch(kind));
  }

  /** A setting of the cluster changes no rows, and Spark may refuse it in a running session. */
  private void set(LogicalPlan statement) {
    try {
      run(statement);
    } catch (BadInputException e) {
      if (!(statement instanceof SetCommand set && set.kv().exists(kv -> isOfCluster(kv._1())))) {
        throw e;
      }
    }
  }

  private static boolean isOfCluster(String key) {
    return !key.startsWith("spark.sql.") || SQLConf.isStaticConfigKey(key);
  }

  /** The job's database may be one that the script creates, or that the user's files stand for. */
  private void use(LogicalPlan statement) {
    try {
      run(statement);
      catalog.use(Scope.namespaceOf(spark));
    } catch (BadInputException e) {
      if (statement instanceof SetCatalogAndNamespace use) {
        catalog.use(names.ofNamespace(use.child()));
      } else if (statement instanceof SetNamespaceCommand use) {
        catalog.use(Catalyst.list(use.namespace()));
      } else {
        throw e;
      }
    }
  }

  /** A function that is not defined here is an error only where it is called. */
  private void defineFunction(Statement text, LogicalPlan statement) {
    if (!text.has("^(CREATE|CREATE OR REPLACE|DROP) TEMP(ORARY)? FUNCTION ")) {
      Plans.inputs(statement).stream()
          .flatMap(name -> names.of(name).stream())
          .forEach(name -> catalog.forgetFunction(Iterables.getLast(name), text.number()));
      return;
    }
    try {
      // Its jars would be downloaded.
      run(
          statement instanceof CreateFunctionCommand create
              ? create.copy(
                  create.identifier(),
                  create.className(),
                  Catalyst.seq(List.of()),
                  /* isTemp= */ true,
                  create.ignoreIfExists(),
                  create.replace())
              : statement);
    } catch (BadInputException e) {
      Matcher name = FUNCTION_NAME.matcher(text.words());
      if (name.find()) {
        catalog.forgetFunction(name.group(1), text.number());
      }
    }
  }

  /** Spark would put nothing in the place of a variable with no value, and no rows would match. */
  private LogicalPlan parse(Statement text) {
    SQLConf conf = spark.sessionState().conf();
    Matcher reference = REFERENCE.matcher(String.join("", SqlScript.asWritten(text.sql())));
    while (conf.variableSubstituteEnabled() && reference.find()) {
      if (!conf.contains(reference.group(1))) {
        throw new BadInputException(
            "%s has no value; begin the script with SET %s = VALUE, where VALUE may be ${env:NAME}"
                .formatted(reference.group(), reference.group(1)));
      }
    }
    return AnalyzedQuery.read(
        text.sql(), () -> spark.sessionState().sqlParser().parsePlan(text.sql()));
  }

  private void run(LogicalPlan command) {
    try {
      AnalyzedQuery.read(
          "",
          () ->
              spark
                  .sessionState()
                  .executePlan(command, CommandExecutionMode.ALL())
                  .commandExecuted());
    } catch (IllegalArgumentException badSetting) {
      throw badSetting instanceof BadInputException ours
          ? ours
          : new BadInputException(String.valueOf(badSetting.getMessage()), badSetting);
    }
  }
}
