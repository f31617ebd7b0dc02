package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.ParquetFooters;
import io.einsketch.spark.internal.run.Jobs;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.execution.datasources.FileStatusWithMetadata;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;
import org.apache.spark.util.SerializableConfiguration;
import scala.Product;

/** The files that a query reads of a table, after partition pruning. */
final class SelectedFiles {
  /** Up to this many files or folders, the driver looks at each itself. */
  private static final int FEW = 100;

  /** The settings that jobs often change, and that cannot alter what is read. */
  private static final Pattern HARMLESS_SETTING =
      Pattern.compile(
          "spark\\.(einsketch\\..*|sql\\.(adaptive\\..*|shuffle\\..*|autoBroadcastJoinThreshold))");

  /** Any other ending may be that of a codec or an archive, of which each Spark knows more. */
  private static final Pattern PLAIN_TEXT =
      Pattern.compile("(?i)[^.]*|.*\\.(csv|tsv|psv|txt|tbl|dat|log|json|jsonl|ndjson)");

  private final SparkSession spark;
  private final HadoopFsRelation table;
  private final KnownFormat format;
  private final Configuration hadoop;
  private final List<PartitionDirectory> partitions;
  private final List<FileStatus> files;

  private interface Look<T> extends Serializable {
    T at(Path path, Configuration hadoop) throws IOException;
  }

  SelectedFiles(
      SparkSession spark,
      HadoopFsRelation table,
      KnownFormat format,
      List<Expression> partitionFilters) {
    this.spark = spark;
    this.table = table;
    this.format = format;
    hadoop = spark.sessionState().newHadoopConfWithOptions(table.options());
    partitions =
        Catalyst.list(
            table.location().listFiles(Catalyst.seq(partitionFilters), Catalyst.seq(List.of())));
    files =
        partitions.stream()
            .flatMap(partition -> Catalyst.list(partition.files()).stream())
            .map(FileStatusWithMetadata::fileStatus)
            .toList();
  }

  /** Changes with the files, and with the way in which they are read. */
  HashCode version() {
    Stream<String> listed = partitions.stream().flatMap(this::describe);
    return FactCache.digest(
        Stream.concat(reading(), Stream.concat(listed, asTheyAreNow()).sorted()));
  }

  /** Hadoop's settings for a table include the session's. */
  private Stream<Object> reading() {
    Stream<String> settings =
        StreamSupport.stream(hadoop.spliterator(), false)
            .filter(setting -> !HARMLESS_SETTING.matcher(setting.getKey()).matches())
            .map(String::valueOf)
            .sorted();
    // Delta's format holds the mapping from columns to those of the files.
    Stream<Object> mapping =
        table.fileFormat() instanceof Product delta ? Catalyst.arguments(delta) : Stream.empty();
    return Stream.concat(
        Stream.of(
            table.fileFormat().getClass(),
            table.options(),
            table.schema().json(),
            spark.sessionState().conf().sessionLocalTimeZone()),
        Stream.concat(mapping, settings));
  }

  /** A partition can be renamed and keep its files. Delta has its deleted rows in the metadata. */
  private Stream<String> describe(PartitionDirectory partition) {
    HashCode values =
        FactCache.digest(
            Catalyst.list(partition.values().toSeq(table.partitionSchema())).stream()
                .map(
                    value ->
                        value instanceof byte[] bytes
                            ? Arrays.toString(bytes)
                            : Optional.ofNullable(value)));
    return Catalyst.list(partition.files()).stream()
        .map(file -> values + FileStamps.describe(file.fileStatus()) + file.metadata());
  }

  /** Where a file system has no stamps, what we count lasts until Spark lists the files again. */
  private Stream<String> asTheyAreNow() {
    if (table.location().getClass().getName().startsWith("org.apache.spark.sql.delta.")) {
      // Delta never rewrites a file.
      return Stream.empty();
    }
    List<Path> paths = files.stream().map(FileStatus::getPath).toList();
    List<String> stamps =
        paths.size() <= FEW
            ? lookAtEach(paths, (file, conf) -> FileStamps.ofFile(file, conf).orElse(""))
            : lookAtEach(
                foldersOf(paths), (folder, conf) -> FileStamps.ofFolder(folder, conf).orElse(""));
    return stamps.contains("")
        ? files.stream().map(listed -> "listing " + System.identityHashCode(listed))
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
  OptionalDouble countedRows() {
    if (format != KnownFormat.PARQUET) {
      return OptionalDouble.empty();
    }
    double rows =
        lookAtEach(files.stream().map(FileStatus::getPath).toList(), SelectedFiles::footerRows)
            .stream()
            .reduce(0.0, Double::sum);
    return Double.isNaN(rows) ? OptionalDouble.empty() : OptionalDouble.of(rows);
  }

  /** A row of plain text takes a byte at least, or is a whole file. Other files hold any number. */
  double mostRows() {
    if (format != KnownFormat.TEXT) {
      return Double.POSITIVE_INFINITY;
    }
    CompressionCodecFactory codecs = new CompressionCodecFactory(hadoop);
    return files.stream()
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
      SerializableConfiguration shipped = new SerializableConfiguration(hadoop);
      JavaRDD<T> seen =
          JavaSparkContext.fromSparkContext(spark.sparkContext())
              .parallelize(paths)
              .map(path -> look.at(path, shipped.value()));
      return Jobs.run(spark, () -> seen.collect());
    }
    List<T> seen = new ArrayList<>();
    for (Path path : paths) {
      try {
        seen.add(look.at(path, hadoop));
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
