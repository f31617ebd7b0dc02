package io.einsketch.spark.internal.script;

import com.google.common.collect.Iterables;
import io.einsketch.BadInputException;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.written.AnalyzedQuery;
import io.einsketch.spark.internal.plan.written.TableNames;
import io.einsketch.spark.internal.script.ScriptCatalog.Dropped;
import io.einsketch.spark.internal.script.ScriptCatalog.Entry;
import io.einsketch.spark.internal.script.ScriptCatalog.Unknown;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.TableIdentifier;
import org.apache.spark.sql.catalyst.analysis.GlobalTempView$;
import org.apache.spark.sql.catalyst.analysis.PartitionSpec;
import org.apache.spark.sql.catalyst.analysis.UnresolvedPartitionSpec;
import org.apache.spark.sql.catalyst.analysis.UnresolvedSubqueryColumnAliases;
import org.apache.spark.sql.catalyst.plans.logical.AddColumns;
import org.apache.spark.sql.catalyst.plans.logical.AddPartitions;
import org.apache.spark.sql.catalyst.plans.logical.AlterViewAs;
import org.apache.spark.sql.catalyst.plans.logical.CacheTableAsSelect;
import org.apache.spark.sql.catalyst.plans.logical.CreateView;
import org.apache.spark.sql.catalyst.plans.logical.DeleteFromTable;
import org.apache.spark.sql.catalyst.plans.logical.DropNamespace;
import org.apache.spark.sql.catalyst.plans.logical.DropPartitions;
import org.apache.spark.sql.catalyst.plans.logical.DropTable;
import org.apache.spark.sql.catalyst.plans.logical.DropView;
import org.apache.spark.sql.catalyst.plans.logical.InsertIntoDir;
import org.apache.spark.sql.catalyst.plans.logical.InsertIntoStatement;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.RecoverPartitions;
import org.apache.spark.sql.catalyst.plans.logical.RenameTable;
import org.apache.spark.sql.catalyst.plans.logical.RepairTable;
import org.apache.spark.sql.catalyst.plans.logical.TruncatePartition;
import org.apache.spark.sql.catalyst.plans.logical.TruncateTable;
import org.apache.spark.sql.catalyst.plans.logical.UpdateTable;
import org.apache.spark.sql.catalyst.plans.logical.V2CreateTablePlan;
import org.apache.spark.sql.catalyst.plans.logical.V2WriteCommand;
import org.apache.spark.sql.execution.command.CreateTableLikeCommand;
import org.apache.spark.sql.execution.command.CreateViewCommand;
import org.apache.spark.sql.execution.datasources.CreateTempViewUsing;
import org.apache.spark.sql.types.StructType;
import scala.Option;
import scala.Tuple2;
import scala.collection.Seq;

/**
 * Notes what one statement would do to tables and views, and does none of it. Whatever it does not
 * know leaves the statement's table unknown, which is an error only if a later one reads it.
 *
 * @param within puts a plan under the statement's WITH clause
 * @param query the statement's own, analysed
 */
record ScriptEffects(
    SparkSession spark,
    ScriptCatalog catalog,
    StaleReads stale,
    Statement text,
    UnaryOperator<LogicalPlan> within,
    Optional<LogicalPlan> query) {

  void note(LogicalPlan statement) {
    if (statement instanceof CreateViewCommand create) {
      createTemporary(
          create.name(),
          create.viewType() instanceof GlobalTempView$,
          view(create.plan(), create.userSpecifiedColumns()));
    } else if (statement instanceof CreateTempViewUsing create) {
      StructType schema = create.userSpecifiedSchema().getOrElse(StructType::new);
      createTemporary(
          create.tableIdent(),
          create.global(),
          attempt(() -> existing(Storage.of(create), schema)));
    } else if (statement instanceof CacheTableAsSelect cache) {
      // The name comes first. It is an expression from Spark 4.2 on.
      catalog.createTemporary(
          List.of(names().valueOf(cache.productElement(0))), catalog.view(cache.plan()));
    } else if (statement instanceof CreateTableLikeCommand like) {
      create(
          Catalyst.list(like.targetTable().nameParts()),
          () -> like(Catalyst.list(like.sourceTable().nameParts())));
    } else if (statement instanceof InsertIntoDir insert) {
      stale.written(new Path(insert.storage().locationUri().get()), text.number());
    } else if (statement instanceof DropNamespace drop) {
      catalog.dropNamespace(names().ofNamespace(drop.namespace()), new Dropped(text.number()));
    } else {
      target(statement).ifPresentOrElse(name -> noteOn(name, statement), this::forgetMentioned);
    }
  }

  private Optional<List<String>> target(LogicalPlan statement) {
    if (statement instanceof InsertIntoStatement insert) {
      return names().of(insert.table());
    } else if (statement instanceof V2WriteCommand write) {
      return names().of((LogicalPlan) write.table());
    }
    return Plans.inputs(statement).stream().findFirst().flatMap(names()::of);
  }

  private void noteOn(List<String> name, LogicalPlan statement) {
    if (statement instanceof V2CreateTablePlan create) {
      create(
          name, () -> created(create, catalog.scope().qualified(name).get(0)).withPartitionsLast());
    } else if (statement.nodeName().equals("CreateTableLike")) {
      create(name, () -> like(names().of(statement.children().apply(1)).orElseThrow()));
    } else if (statement instanceof CreateView create) {
      create(name, () -> view(create.query(), create.userSpecifiedColumns()));
    } else if (statement instanceof AlterViewAs alter) {
      catalog.put(name, catalog.view(alter.query()));
    } else if (statement instanceof DropTable || statement instanceof DropView) {
      catalog.put(name, new Dropped(text.number()));
    } else if (statement instanceof RenameTable rename) {
      rename(name, Catalyst.list(rename.newName()));
    } else if (statement instanceof RepairTable || statement instanceof RecoverPartitions) {
      // Files are read with all their partitions anyway.
      if (!catalog.isFile(name)) {
        catalog.put(name, unknown());
      }
    } else if (!addsNoRows(statement, name)) {
      Optional<Path> folder = folderOf(name);
      Optional<Entry> unknown = catalog.find(name).filter(Unknown.class::isInstance);
      catalog.put(
          name, unknown.orElseGet(() -> attempt(() -> changed(catalog.table(name), statement))));
      folder.ifPresent(path -> stale.written(path, text.number()));
    }
  }

  /** A partition brings rows only if its folder may hold files that have not been read. */
  private boolean addsNoRows(LogicalPlan statement, List<String> name) {
    return statement instanceof AddPartitions add
        && add.parts().forall(part -> ((UnresolvedPartitionSpec) part).location().isEmpty())
        && folderOf(name).isEmpty()
        && (catalog.isFile(name) || catalog.find(name).isPresent());
  }

  private Entry changed(ScriptTable table, LogicalPlan statement) {
    if (statement instanceof InsertIntoStatement insert
        && !text.has(" REPLACE (WHERE|USING|ON) ")) {
      return table.insert(insert, query.orElseThrow());
    } else if (statement instanceof DeleteFromTable delete) {
      return table.with(
          catalog.analyze(within.apply(ScriptTable.without(delete.condition(), delete.table()))));
    } else if (statement instanceof UpdateTable update) {
      return table.with(catalog.analyze(within.apply(table.updated(update))));
    } else if (statement instanceof AddColumns add) {
      return table.addColumns(add);
    } else if (statement instanceof TruncateTable) {
      return table.withoutPartition(Map.of());
    } else if (statement instanceof TruncatePartition truncate) {
      return table.withoutPartition(values(truncate.partitionSpec()));
    } else if (statement instanceof DropPartitions drop) {
      return drop.parts().foldLeft(table, (rest, part) -> rest.withoutPartition(values(part)));
    }
    return unknown();
  }

  private void create(List<String> name, AnalyzedQuery.Reading<Entry> contents) {
    if (text.has("^CREATE (\\w+ ){1,2}IF NOT EXISTS ") && catalog.exists(name)) {
      return;
    }
    Entry entry = attempt(contents);
    boolean writes = query.isPresent() && !(entry instanceof ScriptCatalog.ScriptView);
    Optional<Path> replaced = writes ? folderOf(name) : Optional.empty();
    catalog.create(name, entry);
    if (writes) {
      folderOf(name).or(() -> replaced).ifPresent(path -> stale.written(path, text.number()));
    }
  }

  private ScriptTable created(V2CreateTablePlan create, String catalogName) {
    Storage storage = Storage.of(spark, create, catalogName);
    if (query.isPresent()) {
      return new ScriptTable(spark, query.get(), storage);
    }
    storage.location().map(Path::new).ifPresent(stale::requireUnwritten);
    if (storage.isPlain()
        && storage.location().filter(path -> Location.of(spark, path).exists()).isEmpty()) {
      return ScriptTable.empty(spark, create.tableSchema(), storage);
    }
    if (storage.provider().equals("hive")
        || (storage.isSparks() && create.partitioning().nonEmpty())) {
      throw new BadInputException("it declares partitions or a Hive table over existing files");
    }
    return existing(storage, create.tableSchema());
  }

  private ScriptTable existing(Storage storage, StructType schema) {
    storage.location().map(Path::new).ifPresent(stale::requireUnwritten);
    return new ScriptTable(spark, storage.read(spark, schema), storage);
  }

  private Entry like(List<String> source) {
    ScriptTable table = catalog.table(source);
    return text.has(" (LOCATION|USING|STORED) ")
        ? unknown()
        : ScriptTable.empty(spark, table.rows().schema(), table.storage().like());
  }

  private Entry view(LogicalPlan parsed, Seq<Tuple2<String, Option<String>>> columns) {
    List<String> names = Catalyst.list(columns).stream().map(Tuple2::_1).toList();
    return catalog.view(
        names.isEmpty()
            ? parsed
            : new UnresolvedSubqueryColumnAliases(Catalyst.seq(names), parsed));
  }

  private void createTemporary(TableIdentifier name, boolean global, Entry entry) {
    String database = spark.conf().get("spark.sql.globalTempDatabase");
    catalog.createTemporary(
        global ? List.of(database, name.table()) : List.of(name.table()), entry);
  }

  private void rename(List<String> from, List<String> to) {
    Entry entry = catalog.find(from).orElseGet(() -> attempt(() -> catalog.table(from)));
    List<String> target = to.size() == 1 ? Scope.concat(from.subList(0, from.size() - 1), to) : to;
    if (catalog.scope().isTemporary(from)) {
      catalog.createTemporary(target, entry);
    } else {
      catalog.create(target, entry);
    }
    catalog.put(from, new Dropped(text.number()));
  }

  /** A procedure or an extension's statement may change any table that it names. */
  private void forgetMentioned() {
    Set<String> mentioned = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    mentioned.addAll(List.of(text.sql().split("(?U)\\W+")));
    catalog.sweep(
        key -> mentioned.containsAll(List.of(Iterables.getLast(key).split("(?U)\\W+"))), unknown());
  }

  private Optional<Path> folderOf(List<String> name) {
    // Such as delta.`/data/orders`.
    boolean isPath = name.size() == 2 && name.get(1).contains("/");
    return (isPath ? Optional.of(name.get(1)) : catalog.storage(name).location()).map(Path::new);
  }

  private Entry attempt(AnalyzedQuery.Reading<Entry> contents) {
    try {
      return AnalyzedQuery.read("", contents);
    } catch (Exception e) {
      // Such as a connector that is missing, which matters only if the table is read.
      return new Unknown(text.number(), String.valueOf(e.getMessage()));
    }
  }

  private Unknown unknown() {
    return new Unknown(text.number(), "einsketch does not work out what such a statement leaves");
  }

  private static Map<String, String> values(PartitionSpec partition) {
    Map<String, String> values = new HashMap<>();
    ((UnresolvedPartitionSpec) partition).spec().foreach(part -> values.put(part._1(), part._2()));
    return values;
  }

  private TableNames names() {
    return new TableNames(spark);
  }
}
