package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import io.einsketch.internal.core.pass.Same;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Plans;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.columnar.InMemoryRelation;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;

/**
 * The versions of one query's tables. A version changes whenever the table's rows do. Each is taken
 * once, before the table is read.
 */
public final class TableVersions {
  private final SparkSession spark;
  private final Map<List<Object>, HashCode> taken = new HashMap<>();

  public TableVersions(SparkSession spark) {
    this.spark = spark;
  }

  /** Of a leaf with any filter on it, which may leave out partitions. Empty if it has none. */
  public Optional<HashCode> of(LogicalPlan table) {
    LogicalPlan leaf = table instanceof Filter filter ? filter.child() : table;
    return filesOf(leaf)
        .map(
            files -> {
              List<Expression> pruning = partitionFilters(table, leaf, files);
              return taken.computeIfAbsent(
                  List.of(new Same(files), pruning),
                  unused -> select(spark, files, pruning).version());
            })
        .or(() -> ofCache(spark, leaf));
  }

  /** If the leaf's rows all lie in listed files. */
  static Optional<HadoopFsRelation> filesOf(LogicalPlan leaf) {
    return leaf instanceof LogicalRelation relation
            && relation.relation() instanceof HadoopFsRelation files
            && KnownFormat.of(files.fileFormat()).isPresent()
        ? Optional.of(files)
        : Optional.empty();
  }

  static SelectedFiles select(
      SparkSession spark, HadoopFsRelation files, List<Expression> pruning) {
    return new SelectedFiles(
        spark, files, KnownFormat.of(files.fileFormat()).orElseThrow(), pruning);
  }

  static Optional<HashCode> ofCache(SparkSession spark, LogicalPlan leaf) {
    return leaf instanceof InMemoryRelation cache && !Plans.isUnfilledCache(cache)
        ? Optional.of(
            FactCache.digest(
                Stream.of(
                    spark.sparkContext().applicationId(),
                    cache.cacheBuilder().cachedColumnBuffers().id())))
        : Optional.empty();
  }

  /** With the columns spelt as in the table, since a listing finds them by name. */
  static List<Expression> partitionFilters(
      LogicalPlan table, LogicalPlan leaf, HadoopFsRelation relation) {
    List<String> names = List.of(relation.partitionSchema().fieldNames());
    Map<ExprId, Expression> columns =
        Plans.output(leaf).stream()
            .filter(column -> names.contains(column.name()))
            .collect(Collectors.toMap(Attribute::exprId, column -> column));
    return (table instanceof Filter filter
            ? Catalyst.conjuncts(filter.condition())
            : Stream.<Expression>empty())
        .filter(test -> !SubqueryExpression.hasSubquery(test))
        .filter(test -> test.references().forall(column -> columns.containsKey(column.exprId())))
        .map(test -> Catalyst.substitute(test, columns))
        .toList();
  }
}
