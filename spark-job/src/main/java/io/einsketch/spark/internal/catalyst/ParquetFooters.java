package io.einsketch.spark.internal.catalyst;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.parquet.hadoop.util.HadoopStreams;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.SeekableInputStream;

/** Opens Parquet files for their footers, with the settings by which Spark reads them. */
public final class ParquetFooters {
  private ParquetFooters() {}

  /** Given no options, Parquet would parse Hadoop's default settings anew for each file. */
  public static ParquetFileReader open(Path file, Configuration conf) throws IOException {
    InputFile input =
        file.getFileSystem(conf) instanceof LocalFileSystem local
            ? new Unchecked(local.getRaw(), file)
            : HadoopInputFile.fromPath(file, conf);
    return ParquetFileReader.open(input, HadoopReadOptions.builder(conf, file).build());
  }

  /** To find and open a local file's checksums takes longer than to read its footer. */
  private record Unchecked(FileSystem disk, Path file) implements InputFile {
    @Override
    public long getLength() throws IOException {
      return disk.getFileStatus(file).getLen();
    }

    @Override
    public SeekableInputStream newStream() throws IOException {
      return HadoopStreams.wrap(disk.open(file));
    }
  }
}
