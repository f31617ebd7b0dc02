package io.einsketch.spark.internal.script;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.written.AnalyzedQuery;
import io.einsketch.spark.internal.plan.written.TableNames;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.analysis.UnresolvedFunction;
import org.apache.spark.sql.catalyst.analysis.UnresolvedRelation;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;

/**
 * The tables and views as a script would have left them so far. They hide Spark's, which stay as
 * they are.
 */
final class ScriptCatalog {
  /** What a name stands for, since the script changed it. */
  sealed interface Entry permits ScriptTable, ScriptView, Dropped, Unknown {}

  /** A view is read anew at each use, but with the names and settings of its definition. */
  record ScriptView(LogicalPlan parsed, Scope scope, SQLConf settings) implements Entry {}

  record Dropped(int statement) implements Entry {}

  record Unknown(int statement, String why) implements Entry {}

  /** An entry for all the tables whose keys pass a test, and that have none of their own. */
  private record Sweep(Predicate<List<String>> covers, Entry entry) {}

  private final SparkSession spark;
  private final StaleReads stale;
  private final Map<List<String>, Entry> entries = new HashMap<>();
  private final Deque<Sweep> sweeps = new ArrayDeque<>();
  private final Map<String, Integer> functions = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private Scope scope;

  ScriptCatalog(SparkSession spark, StaleReads stale) {
    this.spark = spark;
    this.stale = stale;
    scope = new Scope(spark, Scope.namespaceOf(spark), new HashSet<>());
  }

  Scope scope() {
    return scope;
  }

  void use(List<String> namespace) {
    scope = new Scope(spark, scope.inCatalog(namespace), scope.temporary());
  }

  ScriptView view(LogicalPlan parsed) {
    return new ScriptView(
        parsed,
        new Scope(spark, scope.namespace(), Set.copyOf(scope.temporary())),
        spark.sessionState().conf().clone());
  }

  Optional<Entry> find(List<String> name) {
    return find(name, scope);
  }

  private Optional<Entry> find(List<String> name, Scope where) {
    List<String> key = where.key(name);
    return Optional.ofNullable(entries.get(key))
        .or(
            () ->
                sweeps.stream()
                    .filter(sweep -> sweep.covers.test(key))
                    .map(Sweep::entry)
                    // Files are in no database.
                    .filter(entry -> !(entry instanceof Dropped && isFile(name)))
                    .findFirst());
  }

  boolean exists(List<String> name) {
    return find(name)
        .map(entry -> !(entry instanceof Dropped))
        .orElseGet(() -> isFile(name) || scope.inSpark(name).isPresent());
  }

  /** Whether the name is that of a table which the user gave as files. */
  boolean isFile(List<String> name) {
    return scope.file(name).isPresent();
  }

  /** The table that a statement would change. */
  ScriptTable table(List<String> name) {
    return find(name).orElse(null) instanceof ScriptTable table
        ? table
        : new ScriptTable(
            spark,
            analyze(
                new UnresolvedRelation(
                    Catalyst.seq(name), CaseInsensitiveStringMap.empty(), false)),
            storage(name));
  }

  Storage storage(List<String> name) {
    if (find(name).orElse(null) instanceof ScriptTable table) {
      return table.storage();
    }
    return isFile(name)
        ? Storage.UNKNOWN
        : scope.inSpark(name).map(Storage::of).orElse(Storage.UNKNOWN);
  }

  /** Changes what a query would read by this name. */
  void put(List<String> name, Entry entry) {
    List<String> key = scope.key(name);
    if (entry instanceof Dropped && scope.temporary().remove(key)) {
      entries.remove(key);
    } else {
      entries.put(key, entry);
    }
  }

  void create(List<String> name, Entry entry) {
    entries.put(scope.folded(scope.qualified(name)), entry);
  }

  void createTemporary(List<String> name, Entry entry) {
    scope.temporary().add(scope.temporaryKey(name));
    put(name, entry);
  }

  void dropNamespace(List<String> name, Dropped dropped) {
    List<String> prefix = scope.folded(scope.inCatalog(name));
    sweep(
        key -> key.size() > prefix.size() && key.subList(0, prefix.size()).equals(prefix), dropped);
  }

  void sweep(Predicate<List<String>> covers, Entry entry) {
    entries.replaceAll((key, old) -> covers.test(key) ? entry : old);
    sweeps.push(new Sweep(covers, entry));
  }

  /** A function that the script would define or drop, and that is as it was. */
  void forgetFunction(String name, int statement) {
    functions.put(name, statement);
  }

  /** Analyses a query, unless Spark alone would find the same tables for it. */
  Optional<LogicalPlan> analyzeIfAffected(LogicalPlan query) {
    boolean elsewhere = !scope.namespace().equals(Scope.namespaceOf(spark));
    if (!elsewhere
        && entries.isEmpty()
        && sweeps.isEmpty()
        && functions.isEmpty()
        && !stale.hasWrites()) {
      return Optional.empty();
    }
    return Optional.of(analyze(query))
        .filter(plan -> elsewhere || Catalyst.nodes(plan).anyMatch(StaleReads::isExempt));
  }

  /** Analyses a query with the script's tables, or refuses it if their rows are not known. */
  LogicalPlan analyze(LogicalPlan query) {
    return analyze(query, scope);
  }

  private LogicalPlan analyze(LogicalPlan query, Scope where) {
    LogicalPlan analyzed =
        AnalyzedQuery.read("", () -> AnalyzedQuery.analyze(spark, "", bind(query, where)).plan());
    stale.refuseIn(analyzed, name -> find(name, where).isPresent());
    return analyzed;
  }

  /** Puts the script's tables in a parsed plan. */
  LogicalPlan bind(LogicalPlan parsed, Scope where) {
    LogicalPlan bound = new TableNames(spark).replace(parsed, table -> lookUp(table, where));
    Catalyst.nodes(bound).flatMap(Plans::subexpressions).forEach(this::requireKnownFunction);
    return bound;
  }

  private LogicalPlan lookUp(UnresolvedRelation table, Scope where) {
    List<String> name = Catalyst.list(table.multipartIdentifier());
    Optional<Entry> entry = find(name, where);
    if (entry.isPresent()) {
      return TableNames.named(
          where.isTemporary(name) ? name : where.qualified(name),
          StaleReads.exempt(rowsOf(String.join(".", name), entry.get())));
    }
    List<String> found = where.forSpark(name);
    return found.equals(name)
        ? table
        : table.copy(Catalyst.seq(found), table.options(), table.isStreaming());
  }

  private LogicalPlan rowsOf(String name, Entry entry) {
    if (entry instanceof ScriptView view) {
      return SQLConf.withExistingConf(view.settings, () -> analyze(view.parsed, view.scope));
    } else if (entry instanceof Dropped dropped) {
      throw new BadInputException(
          "%s is read after statement %d has dropped or renamed it"
              .formatted(name, dropped.statement));
    } else if (entry instanceof Unknown unknown) {
      throw StaleReads.refusal(name, unknown.statement, unknown.why);
    }
    return ((ScriptTable) entry).rows();
  }

  private void requireKnownFunction(Expression expression) {
    if (expression instanceof UnresolvedFunction call
        && functions.containsKey(call.nameParts().last())) {
      throw new BadInputException(
          ("statement %d does not define the function %s here; make it a TEMPORARY function, and"
                  + " give any jar that it needs with --jars")
              .formatted(functions.get(call.nameParts().last()), call.nameParts().last()));
    }
  }
}
