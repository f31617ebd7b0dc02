package io.einsketch.spark.internal.script;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import io.einsketch.BadInputException;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.written.AnalyzedQuery;
import io.einsketch.spark.internal.plan.written.InnerQuery;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.plans.logical.AddColumns;
import org.apache.spark.sql.catalyst.plans.logical.Assignment;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.InsertIntoStatement;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.QualifiedColType;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.catalyst.plans.logical.UpdateTable;
import org.apache.spark.sql.catalyst.util.CharVarcharUtils;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import scala.Option;

/**
 * A table as a script would have left it. A change gives another, or refuses what it cannot tell.
 *
 * @param rows an analysed query that gives them
 */
record ScriptTable(SparkSession spark, LogicalPlan rows, Storage storage)
    implements ScriptCatalog.Entry {
  /** An INSERT of a table's own rows doubles its plan. */
  private static final int MAX_NODES = 10_000;

  private static final String DEFAULT_VALUE = "CURRENT_DEFAULT";

  ScriptTable {
    require(
        Catalyst.nodes(rows).count() <= MAX_NODES,
        "it is made in more than %,d steps".formatted(MAX_NODES));
  }

  static ScriptTable empty(SparkSession spark, StructType schema, Storage storage) {
    StructType plain = CharVarcharUtils.replaceCharVarcharWithStringInSchema(schema);
    return new ScriptTable(
        spark, spark.createDataFrame(List.<Row>of(), plain).queryExecution().analyzed(), storage);
  }

  ScriptTable with(LogicalPlan other) {
    return new ScriptTable(spark, analyzed(other), storage);
  }

  /** Takes the statement's analysed query. */
  ScriptTable insert(InsertIntoStatement insert, LogicalPlan query) {
    require(storage.isPlain(), "its provider may merge rows by key");
    require(!insert.ifPartitionNotExists(), "it depends on which partitions exist");
    Map<String, String> fixed = new HashMap<>();
    insert.partitionSpec().foreach(part -> part._2().map(value -> fixed.put(part._1(), value)));
    Map<Attribute, Expression> values = constants(fixed);
    List<Attribute> given = Plans.output(query);
    List<String> names =
        insert.byName()
            ? List.of(query.schema().fieldNames())
            : Catalyst.list(insert.userSpecifiedCols());
    List<Attribute> targets =
        (names.isEmpty()
                ? columns().filter(column -> !values.containsKey(column))
                : names.stream().map(this::column))
            .toList();
    require(targets.size() == given.size(), "its columns are not those of the table");
    for (int position = 0; position < targets.size(); position++) {
      values.put(targets.get(position), given.get(position));
    }
    LogicalPlan added =
        analyzed(
            select(
                column -> values.containsKey(column) ? values.get(column) : defaultOf(column),
                query));
    ScriptTable kept = insert.overwrite() ? notOverwritten(insert, fixed, added) : this;
    return with(
        kept.isEmpty() ? added : new Union(Catalyst.seq(List.of(kept.rows, added)), false, false));
  }

  private ScriptTable notOverwritten(
      InsertIntoStatement insert, Map<String, String> fixed, LogicalPlan added) {
    if (isEmpty() || !storage.overwritesDynamically(spark)) {
      return withoutPartition(fixed);
    }
    List<String> partitions =
        storage.hasPlainPartitions()
            ? storage.partitionColumns()
            : Catalyst.list(insert.partitionSpec().keys().toList());
    require(
        storage.hasPlainPartitions() || (storage.partitioning().isEmpty() && !partitions.isEmpty()),
        "the partitions that it replaces are not known");
    if (partitions.size() == fixed.size()) {
      return withoutPartition(fixed);
    }
    Expression isWritten =
        allEqual(
            partitions.stream().map(this::column),
            column -> added.output().apply(rows.output().indexOf(column)));
    return with(Joins.of(rows, Joins.ANTI, added, List.of(isWritten)));
  }

  /** With no columns, the partition is the whole table. */
  ScriptTable withoutPartition(Map<String, String> partition) {
    if (partition.isEmpty() || isEmpty()) {
      return empty(spark, rows.schema(), storage);
    }
    Map<Attribute, Expression> values = constants(partition);
    return with(
        without(
            allEqual(
                values.keySet().stream(),
                column -> stored(requireNonNull(values.get(column)), column)),
            rows));
  }

  /** What a DELETE leaves. */
  static LogicalPlan without(Expression condition, LogicalPlan rows) {
    return new Filter(new Not(new EqualNullSafe(condition, Literal.TrueLiteral())), rows);
  }

  /** What an UPDATE leaves, not yet analysed. */
  LogicalPlan updated(UpdateTable update) {
    columns().forEach(ScriptTable::requireNotGenerated);
    Map<Attribute, Expression> values = new HashMap<>();
    for (Assignment assignment : Catalyst.list(update.assignments())) {
      List<String> name = Catalyst.list(((UnresolvedAttribute) assignment.key()).nameParts());
      require(
          name.stream().limit(name.size() - 1).flatMap(this::columnsNamed).findAny().isEmpty(),
          "it sets a field of a struct");
      values.put(column(Iterables.getLast(name)), assignment.value());
    }
    return select(
        column -> {
          Expression old = UnresolvedAttribute.quoted(column.name());
          Expression value = values.get(column);
          return value == null
              ? old
              : new If(InnerQuery.conditionOf(update), stored(value, column), old);
        },
        update.table());
  }

  ScriptTable addColumns(AddColumns add) {
    List<NamedExpression> columns = new ArrayList<>(Plans.output(rows));
    for (QualifiedColType column : Catalyst.list(add.columnsToAdd())) {
      // Java cannot call the method named default.
      boolean hasDefault = ((Option<?>) column.productElement(6)).isDefined();
      require(
          column.path().isEmpty() && column.position().isEmpty() && !hasDefault,
          "it adds a field, or a column with a position or a default");
      DataType type = CharVarcharUtils.replaceCharVarcharWithString(column.dataType());
      columns.add(Catalyst.alias(new Literal(null, type), column.colName()));
    }
    return with(Plans.project(columns.stream(), rows)).withPartitionsLast();
  }

  /** As Spark orders the columns of its own tables. */
  ScriptTable withPartitionsLast() {
    if (!storage.isSparks() || storage.partitionColumns().isEmpty()) {
      return this;
    }
    List<Attribute> last = storage.partitionColumns().stream().map(this::column).toList();
    LogicalPlan ordered =
        Plans.project(columns().sorted(Comparator.comparingInt(last::indexOf)), rows);
    return isEmpty() ? empty(spark, ordered.schema(), storage) : with(ordered);
  }

  private boolean isEmpty() {
    return rows instanceof LocalRelation local && local.data().isEmpty();
  }

  /** The table's columns, with other values. */
  private LogicalPlan select(Function<Attribute, Expression> values, LogicalPlan input) {
    return Plans.project(columns().map(column -> holding(column, values.apply(column))), input);
  }

  private static Alias holding(Attribute column, Expression value) {
    return new Alias(
        stored(value, column),
        column.name(),
        NamedExpression.newExprId(),
        Catalyst.seq(List.of()),
        Option.apply(column.metadata()),
        Catalyst.seq(List.of()));
  }

  /** In the column's type, and padded if that is CHAR. */
  private static Expression stored(Expression value, Attribute column) {
    return CharVarcharUtils.stringLengthCheck(
        new Cast(value, column.dataType().asNullable(), Option.empty()), column);
  }

  private Map<Attribute, Expression> constants(Map<String, String> texts) {
    Map<Attribute, Expression> values = new LinkedHashMap<>();
    texts.forEach(
        (name, text) -> values.put(column(name), Literal.create(text, DataTypes.StringType)));
    return values;
  }

  private static Expression allEqual(
      Stream<Attribute> columns, Function<Attribute, Expression> values) {
    return columns
        .<Expression>map(column -> new EqualNullSafe(column, values.apply(column)))
        .reduce(And::new)
        .orElseThrow();
  }

  private Expression defaultOf(Attribute column) {
    requireNotGenerated(column);
    String sql =
        column.metadata().contains(DEFAULT_VALUE)
            ? column.metadata().getString(DEFAULT_VALUE)
            : "NULL";
    return AnalyzedQuery.read(sql, () -> spark.sessionState().sqlParser().parseExpression(sql));
  }

  private static void requireNotGenerated(Attribute column) {
    require(
        !column.metadata().map().keys().exists(key -> key.matches("(?i).*(generation|identity).*")),
        "the table generates " + column.name());
  }

  private Stream<Attribute> columns() {
    return Plans.output(rows).stream();
  }

  private Stream<Attribute> columnsNamed(String name) {
    return columns().filter(column -> column.name().equalsIgnoreCase(name));
  }

  private Attribute column(String name) {
    List<Attribute> found = columnsNamed(name).toList();
    require(found.size() == 1, "the table has no single column " + name);
    return found.get(0);
  }

  private LogicalPlan analyzed(LogicalPlan plan) {
    return Catalyst.execution(spark, plan).analyzed();
  }

  private static void require(boolean known, String otherwise) {
    if (!known) {
      throw new BadInputException(otherwise);
    }
  }
}
