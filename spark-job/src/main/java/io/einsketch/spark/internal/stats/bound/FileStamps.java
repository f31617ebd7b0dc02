package io.einsketch.spark.internal.stats.bound;

import com.google.common.base.Strings;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.EtagSource;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.protocol.HdfsFileStatus;

/**
 * Text that changes whenever a file does. Its length and time are not enough, since a copy can keep
 * both, and Spark's listing hides a file that was rewritten under its name.
 */
final class FileStamps {
  private FileStamps() {}

  /** Empty if the file system gives nothing of the kind. */
  static Optional<String> ofFile(Path file, Configuration hadoop) throws IOException {
    try {
      return isLocal(file)
          ? Optional.of(stamp(local(file)))
          : stamp(file.getFileSystem(hadoop).getFileStatus(file));
    } catch (FileNotFoundException | NoSuchFileException e) {
      return Optional.of(file + " is gone");
    }
  }

  /** The same for all the files of a folder, from one listing. */
  static Optional<String> ofFolder(Path folder, Configuration hadoop) throws IOException {
    List<String> stamps = new ArrayList<>();
    try {
      if (isLocal(folder)) {
        // Hadoop's listing would ask about each file several times, and not for its inode.
        try (DirectoryStream<java.nio.file.Path> files =
            Files.newDirectoryStream(local(folder), file -> !file.toString().endsWith(".crc"))) {
          for (java.nio.file.Path file : files) {
            stamps.add(stamp(file));
          }
        }
      } else {
        for (FileStatus file : folder.getFileSystem(hadoop).listStatus(folder)) {
          Optional<String> stamp = file.isFile() ? stamp(file) : Optional.of("");
          if (stamp.isEmpty()) {
            return stamp;
          }
          stamps.add(stamp.get());
        }
      }
    } catch (FileNotFoundException | NoSuchFileException e) {
      // A folder that changes under us gets a stamp that never comes again.
      return Optional.of(UUID.randomUUID().toString());
    }
    return Optional.of(FactCache.digest(stamps.stream().sorted()).toString());
  }

  static String describe(FileStatus file) {
    return file.getPath() + " " + file.getLen() + " " + file.getModificationTime();
  }

  private static Optional<String> stamp(FileStatus file) {
    Optional<Object> generation =
        file instanceof EtagSource object
            ? Optional.ofNullable(Strings.emptyToNull(object.getEtag()))
            : file instanceof HdfsFileStatus inode
                ? Optional.of(inode.getFileId())
                : Optional.empty();
    return generation.map(own -> describe(file) + " " + own);
  }

  /** Blank for a folder. */
  private static String stamp(java.nio.file.Path file) throws IOException {
    Map<String, Object> found = Files.readAttributes(file, "unix:isDirectory,size,ino,ctime");
    return Boolean.TRUE.equals(found.get("isDirectory")) ? "" : file + " " + new TreeMap<>(found);
  }

  private static boolean isLocal(Path path) {
    return "file".equals(path.toUri().getScheme())
        && FileSystems.getDefault().supportedFileAttributeViews().contains("unix");
  }

  private static java.nio.file.Path local(Path path) {
    return java.nio.file.Path.of(path.toUri().getPath());
  }
}
