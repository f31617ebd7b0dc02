package io.einsketch.spark.internal.bound;

import com.google.common.hash.HashCode;
import io.einsketch.spark.internal.query.Catalyst;
import io.einsketch.spark.internal.run.Jobs;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.execution.datasources.CatalogFileIndex;
import org.apache.spark.sql.execution.datasources.FileFormat;
import org.apache.spark.sql.execution.datasources.FileStatusWithMetadata;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.InMemoryFileIndex;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;
import org.apache.spark.sql.execution.datasources.csv.CSVFileFormat;
import org.apache.spark.sql.execution.datasources.json.JsonFileFormat;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.execution.datasources.text.TextFileFormat;
import org.apache.spark.util.SerializableConfiguration;

/** The files that a query reads of a table, after partition pruning. */
final class SelectedFiles {
  /**
   * Up to this many, the driver looks at each file itself. So it sees a file that was rewritten
   * under its old name, which Spark's listing hides until the table is refreshed.
   */
  private static final int FEW_FILES = 100;

  private final SparkSession spark;
  private final HadoopFsRelation table;
  private final Configuration hadoop;
  private final List<PartitionDirectory> partitions;
  private final List<FileStatus> files;

  SelectedFiles(SparkSession spark, HadoopFsRelation table, List<Expression> partitionFilters) {
    this.spark = spark;
    this.table = table;
    hadoop = spark.sessionState().newHadoopConfWithOptions(table.options());
    partitions =
        Catalyst.list(
            table.location().listFiles(Catalyst.seq(partitionFilters), Catalyst.seq(List.of())));
    files = listed().map(FileStatusWithMetadata::fileStatus).toList();
  }

  /** Changes with the files, and with the way in which they are read. */
  HashCode version() {
    Stream<Object> reading =
        Stream.of(
            table.fileFormat().getClass(),
            table.options(),
            table.schema().json(),
            spark.sessionState().conf().sessionLocalTimeZone());
    // Delta has its deleted rows in a file's metadata.
    Stream<String> listed = listed().map(file -> describe(file.fileStatus()) + file.metadata());
    boolean mayBeRewritten =
        files.size() <= FEW_FILES
            && (table.location() instanceof InMemoryFileIndex
                || table.location() instanceof CatalogFileIndex);
    Stream<String> now = mayBeRewritten ? files.stream().map(this::asItIsNow) : Stream.empty();
    return FactCache.digest(Stream.concat(reading, Stream.concat(listed, now).sorted()));
  }

  private Stream<FileStatusWithMetadata> listed() {
    return partitions.stream().flatMap(partition -> Catalyst.list(partition.files()).stream());
  }

  private static String describe(FileStatus file) {
    return file.getPath() + " " + file.getLen() + " " + file.getModificationTime();
  }

  /** From the footers, if the files are Parquet and can all be read. */
  OptionalDouble countedRows() {
    if (!(table.fileFormat() instanceof ParquetFileFormat)) {
      return OptionalDouble.empty();
    }
    List<String> paths = files.stream().map(file -> file.getPath().toString()).toList();
    double rows =
        paths.size() <= FEW_FILES
            ? paths.stream().mapToDouble(path -> footerRows(path, hadoop)).sum()
            : footerRowsByJob(paths);
    return Double.isNaN(rows) ? OptionalDouble.empty() : OptionalDouble.of(rows);
  }

  private double footerRowsByJob(List<String> paths) {
    SerializableConfiguration shipped = new SerializableConfiguration(hadoop);
    JavaRDD<Double> rows =
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(paths)
            .map(path -> footerRows(path, shipped.value()));
    return Jobs.<Double>run(spark, () -> rows.reduce(Double::sum));
  }

  /** A row of plain text takes a byte at least. Other files can hold any number. */
  double mostRows() {
    FileFormat format = table.fileFormat();
    if (!(format instanceof CSVFileFormat
        || format instanceof JsonFileFormat
        || format instanceof TextFileFormat)) {
      return Double.POSITIVE_INFINITY;
    }
    CompressionCodecFactory codecs = new CompressionCodecFactory(hadoop);
    return files.stream()
        .mapToDouble(file -> isCompressed(file, codecs) ? Double.POSITIVE_INFINITY : file.getLen())
        .sum();
  }

  /** Spark 4 knows two endings that Hadoop does not. */
  private static boolean isCompressed(FileStatus file, CompressionCodecFactory codecs) {
    return codecs.getCodec(file.getPath()) != null
        || file.getPath().getName().matches("(?i).*\\.(gzip|zstd)");
  }

  private String asItIsNow(FileStatus listed) {
    try {
      return describe(listed.getPath().getFileSystem(hadoop).getFileStatus(listed.getPath()));
    } catch (FileNotFoundException e) {
      return listed.getPath() + " is gone";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** NaN for a missing or corrupt file, which Spark may have been told to skip. */
  private static double footerRows(String path, Configuration hadoop) {
    try (ParquetFileReader reader =
        ParquetFileReader.open(HadoopInputFile.fromPath(new Path(path), hadoop))) {
      return (double) reader.getRecordCount();
    } catch (IOException | RuntimeException e) {
      return Double.NaN;
    }
  }
}
