package io.einsketch.spark.internal.stats;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.run.SessionMemory;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.optimizer.SpecialDatetimeValues;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.InMemoryFileIndex;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation;

/**
 * Equal for two queries only if they have the same answers, in the same words. It holds no table.
 *
 * @param state of the session and of the query's tables
 * @param shape the canonical plan, with an empty relation in place of each table
 * @param words the names and the text, which that plan has lost
 */
record QueryKey(Object state, LogicalPlan shape, List<String> words) {
  /** To take the version of more partitions may cost more than reading those that a query needs. */
  private static final int MAX_PARTITIONS = 100;

  /** What a string takes beside its characters, roughly. */
  private static final int WORD_BYTES = 64;

  /** Takes an analysed plan. Empty if its answer may change unseen. */
  static Optional<QueryKey> of(LogicalPlan query, SessionMemory memory) {
    LogicalPlan read = Catalyst.execution(memory.spark(), query).withCachedData();
    List<LogicalPlan> tables =
        Catalyst.nodes(read).filter(node -> node.children().isEmpty()).toList();
    if (!tables.stream().allMatch(QueryKey::isListed) || spellsATime(read)) {
      return Optional.empty();
    }
    return memory
        .stateOf(read, tables)
        .map(
            state ->
                new QueryKey(
                    List.of(state, tables.stream().flatMap(QueryKey::statistics).toList()),
                    withoutTables(read).canonicalized(),
                    Stream.concat(texts(query), Catalyst.nodes(query).flatMap(QueryKey::names))
                        .toList()));
  }

  long bytes() {
    return SessionMemory.bytesOf(shape)
        + words.stream().mapToLong(word -> WORD_BYTES + word.length()).sum();
  }

  /** A cast of 'now' reads the clock, and nothing but this rule shows it. */
  private static boolean spellsATime(LogicalPlan query) {
    return Stream.concat(Stream.of(query), Catalyst.list(query.subqueriesAll()).stream())
        .anyMatch(plan -> !SpecialDatetimeValues.apply(plan).fastEquals(plan));
  }

  /** Spark's order of joins may follow from them. */
  private static Stream<String> statistics(LogicalPlan leaf) {
    return leaf instanceof LogicalRelation table
        ? Stream.of(table.catalogTable().map(entry -> entry.stats()).toString())
        : Stream.empty();
  }

  private static boolean isListed(LogicalPlan leaf) {
    return leaf instanceof LogicalRelation table
        ? table.relation() instanceof HadoopFsRelation files
            && files.location() instanceof InMemoryFileIndex listing
            && listing.partitionSpec().partitions().size() <= MAX_PARTITIONS
        : !(leaf instanceof DataSourceV2Relation);
  }

  private static LogicalPlan withoutTables(LogicalPlan node) {
    return node.children().isEmpty()
        ? LocalRelation$.MODULE$.fromExternalRows(node.output(), Catalyst.seq(List.of()))
        : node.mapChildren(QueryKey::withoutTables)
            .mapExpressions(value -> Catalyst.mapSubqueries(value, QueryKey::withoutTables));
  }

  private static Stream<String> texts(LogicalPlan query) {
    return Catalyst.statements(
        Catalyst.nodes(query)
            .flatMap(
                node ->
                    Stream.concat(
                        Stream.of(node.origin()),
                        Plans.subexpressions(node).map(Expression::origin))));
  }

  private static Stream<String> names(LogicalPlan node) {
    return Stream.concat(
        Stream.of(
            node instanceof SubqueryAlias alias ? alias.identifier().toString() : node.nodeName()),
        Plans.subexpressions(node)
            .map(
                value ->
                    value instanceof NamedExpression named
                        ? named.qualifiedName()
                        : value.nodeName()));
  }
}
