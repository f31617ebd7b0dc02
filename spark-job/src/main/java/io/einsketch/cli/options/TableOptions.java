package io.einsketch.cli.options;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.input.table.TableFiles;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Where the tables of a query are. Any other name is looked up in Spark's catalog. */
public final class TableOptions {
  private static final int MAX_LISTED = 20;

  @Option(
      names = "--table",
      paramLabel = "NAME=PATH",
      description =
          "A table: a Parquet, ORC, CSV or JSON file, folder or glob, or the folder of a Delta,"
              + " Iceberg or Hudi table. Repeatable.")
  private List<String> tables = new ArrayList<>();

  @Option(
      names = "--tables",
      paramLabel = "DIR",
      description = "A folder with one table per file or folder. Repeatable.")
  private List<String> directories = new ArrayList<>();

  @Mixin private TextOptions text = new TextOptions();

  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec = CommandSpec.create();

  private List<String> names = List.of();
  private String catalogAdvice = "";

  public void register(SparkSession spark, List<String> statements) {
    register(spark, statements, String.join(" ", statements), Map.of());
  }

  /**
   * Opens the tables that the statements name.
   *
   * @param sql all the text that may name their columns
   * @param defined the columns that a stored definition has for each table
   */
  public void register(
      SparkSession spark, List<String> statements, String sql, Map<String, StructType> defined) {
    Map<String, StructType> definedByName = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    definedByName.putAll(defined);
    TableFiles files = new TableFiles(spark);
    directories.forEach(files::addAllIn);
    for (String table : tables) {
      int equals = table.indexOf('=');
      if (equals <= 0 || equals == table.length() - 1) {
        throw new BadInputException("--table takes NAME=PATH, not " + table);
      }
      files.add(table.substring(0, equals), table.substring(equals + 1));
    }
    names = files.names();
    catalogAdvice = Metastore.advice(spark);
    files.register(
        statements,
        sql,
        name -> text.hintsFor(name, files::has, definedByName.getOrDefault(name, new StructType())),
        notice -> Terminal.notice(spec, notice));
  }

  /**
   * What to tell a user whose query failed on a value or a type that these files may have given.
   */
  public Optional<String> adviceOnValues(String failure) {
    List<String> paths = new ArrayList<>();
    tables.forEach(table -> paths.add(table.substring(table.indexOf('=') + 1)));
    paths.addAll(directories);
    return TextAdvice.on(failure, paths);
  }

  /** What to tell a user whose query names a table that is nowhere. */
  public String advice() {
    return adviceOnFiles() + ". " + catalogAdvice;
  }

  private String adviceOnFiles() {
    if (names.isEmpty()) {
      return "give it with --table NAME=PATH or --tables DIR";
    }
    return "the tables given are "
        + String.join(", ", names.subList(0, Math.min(MAX_LISTED, names.size())))
        + (names.size() > MAX_LISTED ? " and " + (names.size() - MAX_LISTED) + " more" : "");
  }
}
