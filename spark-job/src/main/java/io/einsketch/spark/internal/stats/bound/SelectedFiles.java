package io.einsketch.spark.internal.stats.bound;

import com.google.common.base.Supplier;
import com.google.common.base.Suppliers;
import com.google.common.hash.HashCode;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.ParquetFooters;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.run.Jobs;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.datasources.FileStatusWithMetadata;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;
import org.apache.spark.util.SerializableConfiguration;

/** The files that a query reads of a table, after partition pruning. */
final class SelectedFiles implements TableRead {
  /** Up to this many files or folders, the driver looks at each itself. */
  private static final int FEW = 100;

  /** Any other ending may be that of a codec or an archive, of which each Spark knows more. */
  private static final Pattern PLAIN_TEXT =
      Pattern.compile("(?i)[^.]*|.*\\.(csv|tsv|psv|txt|tbl|dat|log|json|jsonl|ndjson)");

  private final ReadSettings settings;
  private final HadoopFsRelation table;
  private final KnownFormat format;
  private final List<Expression> filters;
  private final Supplier<List<PartitionDirectory>> partitions;

  private interface Look<T> extends Serializable {
    T at(Path path, Configuration hadoop) throws IOException;
  }

  private SelectedFiles(ReadSettings settings, HadoopFsRelation table, List<Expression> filters) {
    this.settings = settings;
    this.table = table;
    this.filters = filters;
    format = KnownFormat.of(table.fileFormat()).orElseThrow();
    partitions =
        Suppliers.memoize(
            () ->
                Catalyst.list(
                    table.location().listFiles(Catalyst.seq(filters), Catalyst.seq(List.of()))));
  }

  static Optional<TableRead> of(ReadSettings settings, LogicalPlan leaf, List<Expression> tests) {
    return relationOf(leaf)
        .map(table -> new SelectedFiles(settings, table, partitionFilters(tests, leaf, table)));
  }

  /** If the leaf's rows all lie in listed files. */
  static Optional<HadoopFsRelation> relationOf(LogicalPlan leaf) {
    return leaf instanceof LogicalRelation relation
            && relation.relation() instanceof HadoopFsRelation files
            && KnownFormat.of(files.fileFormat()).isPresent()
        ? Optional.of(files)
        : Optional.empty();
  }

  /** With the columns spelt as in the table, since a listing finds them by name. */
  static List<Expression> partitionFilters(
      List<Expression> tests, LogicalPlan leaf, HadoopFsRelation relation) {
    List<String> names = List.of(relation.partitionSchema().fieldNames());
    Map<ExprId, Expression> columns =
        Plans.output(leaf).stream()
            .filter(column -> names.contains(column.name()))
            .collect(Collectors.toMap(Attribute::exprId, column -> column));
    return tests.stream()
        .filter(test -> !SubqueryExpression.hasSubquery(test))
        .filter(test -> test.references().forall(column -> columns.containsKey(column.exprId())))
        .map(test -> Catalyst.substitute(test, columns))
        .toList();
  }

  @Override
  public Object storage() {
    return table;
  }

  @Override
  public List<Expression> filters() {
    return filters;
  }

  @Override
  public HashCode version() {
    Stream<String> listed = partitions.get().stream().flatMap(this::describe);
    return FactCache.digest(
        Stream.concat(settings.describe(table), Stream.concat(listed, asTheyAreNow()).sorted()));
  }

  private List<FileStatus> files() {
    return partitions.get().stream()
        .flatMap(partition -> Catalyst.list(partition.files()).stream())
        .map(FileStatusWithMetadata::fileStatus)
        .toList();
  }

  /** A partition can be renamed and keep its files. Delta has its deleted rows in the metadata. */
  private Stream<String> describe(PartitionDirectory partition) {
    HashCode values =
        FactCache.digest(
            Catalyst.list(partition.values().toSeq(table.partitionSchema())).stream()
                .map(FactCache::spelt));
    return Catalyst.list(partition.files()).stream()
        .map(file -> values + FileStamps.describe(file.fileStatus()) + file.metadata());
  }

  /** Where a file system has no stamps, what we count lasts until Spark lists the files again. */
  private Stream<String> asTheyAreNow() {
    if (table.location().getClass().getName().startsWith("org.apache.spark.sql.delta.")) {
      // Delta never rewrites a file.
      return Stream.empty();
    }
    List<Path> paths = files().stream().map(FileStatus::getPath).toList();
    List<String> stamps =
        paths.size() <= FEW
            ? lookAtEach(paths, (file, conf) -> FileStamps.ofFile(file, conf).orElse(""))
            : lookAtEach(
                foldersOf(paths), (folder, conf) -> FileStamps.ofFolder(folder, conf).orElse(""));
    return stamps.contains("")
        ? files().stream().map(listed -> "listing " + System.identityHashCode(listed))
        : stamps.stream();
  }

  /** Hadoop parses each parent anew, so one file stands for each folder. */
  private static List<Path> foldersOf(List<Path> files) {
    Map<String, Path> firsts = new LinkedHashMap<>();
    for (Path file : files) {
      String name = file.toUri().toString();
      firsts.putIfAbsent(name.substring(0, name.lastIndexOf('/')), file);
    }
    return firsts.values().stream().map(Path::getParent).toList();
  }

  /** From the footers, if the files are Parquet and can all be read. */
  @Override
  public OptionalDouble countedRows() {
    if (format != KnownFormat.PARQUET) {
      return OptionalDouble.empty();
    }
    double rows =
        lookAtEach(files().stream().map(FileStatus::getPath).toList(), SelectedFiles::footerRows)
            .stream()
            .reduce(0.0, Double::sum);
    return Double.isNaN(rows) ? OptionalDouble.empty() : OptionalDouble.of(rows);
  }

  /** A row of plain text takes a byte at least, or is a whole file. Other files hold any number. */
  @Override
  public double mostRows() {
    if (format != KnownFormat.TEXT) {
      return Double.POSITIVE_INFINITY;
    }
    CompressionCodecFactory codecs = new CompressionCodecFactory(settings.hadoop(table));
    return files().stream()
        .mapToDouble(
            file ->
                PLAIN_TEXT.matcher(file.getPath().getName()).matches()
                        && codecs.getCodec(file.getPath()) == null
                    ? Math.max(1, file.getLen())
                    : Double.POSITIVE_INFINITY)
        .sum();
  }

  private <T> List<T> lookAtEach(List<Path> paths, Look<T> look) {
    if (paths.size() > FEW) {
      SerializableConfiguration shipped = new SerializableConfiguration(settings.hadoop(table));
      JavaRDD<T> seen =
          JavaSparkContext.fromSparkContext(settings.spark().sparkContext())
              .parallelize(paths)
              .map(path -> look.at(path, shipped.value()));
      return Jobs.run(settings.spark(), () -> seen.collect());
    }
    List<T> seen = new ArrayList<>();
    for (Path path : paths) {
      try {
        seen.add(look.at(path, settings.hadoop(table)));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return seen;
  }

  /** NaN for a missing or corrupt file, which Spark may have been told to skip. */
  private static double footerRows(Path path, Configuration hadoop) {
    try (ParquetFileReader reader = ParquetFooters.open(path, hadoop)) {
      return (double) reader.getRecordCount();
    } catch (IOException | RuntimeException e) {
      return Double.NaN;
    }
  }
}
