package io.einsketch.testing;

import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FilterFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.sql.SparkSession;

/**
 * Local folders under the scheme {@code bucket}. Like s3, it has no AbstractFileSystem, and its
 * rename replaces nothing.
 */
public final class BucketFileSystem extends FilterFileSystem {
  /** Set it to {@code delete} or {@code rename} to have that refused for any file not hidden. */
  public static final String REFUSED = "fs.bucket.refused";

  public BucketFileSystem() {
    super(new Folders());
  }

  /** Only this session knows the scheme. */
  public static void register(SparkSession spark) {
    spark.conf().set("fs.bucket.impl", BucketFileSystem.class.getName());
    spark.conf().set("fs.bucket.impl.disable.cache", true);
  }

  @Override
  public boolean rename(Path from, Path to) throws IOException {
    return !refuses("rename", to) && !fs.exists(to) && super.rename(from, to);
  }

  @Override
  public boolean delete(Path path, boolean recursive) throws IOException {
    return !refuses("delete", path) && super.delete(path, recursive);
  }

  private boolean refuses(String operation, Path path) {
    return operation.equals(getConf().get(REFUSED)) && !path.getName().startsWith(".");
  }

  private static final class Folders extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("bucket:///");
    }

    @Override
    public String getScheme() {
      return "bucket";
    }

    /** A local status looks up its permissions by a URI whose scheme must be file. */
    @Override
    public FileStatus getFileStatus(Path path) throws IOException {
      FileStatus local = super.getFileStatus(path);
      return new FileStatus(
          local.getLen(),
          local.isDirectory(),
          1,
          local.getBlockSize(),
          local.getModificationTime(),
          local.getPath());
    }
  }
}
