package io.einsketch.spark.internal.files;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options.Rename;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.util.ShutdownHookManager;

/** A hidden path beside a target. What is left there is deleted on closing, or on Ctrl-C. */
final class Draft implements AutoCloseable {
  /** After Spark has stopped its tasks, and before the file systems close. */
  private static final int SHUTDOWN_PRIORITY = FileSystem.SHUTDOWN_HOOK_PRIORITY + 1;

  private final FileSystem fileSystem;
  private final Path target;
  private final Path path;
  private final Runnable hook = this::discardQuietly;
  private volatile boolean kept;

  Draft(FileSystem fileSystem, Path target) {
    this.fileSystem = fileSystem;
    this.target = fileSystem.makeQualified(target);
    path = new Path(this.target.getParent(), "." + UUID.randomUUID() + ".tmp");
    ShutdownHookManager.get().addShutdownHook(hook, SHUTDOWN_PRIORITY);
  }

  Path path() {
    return path;
  }

  /** Unless it may replace the target, it leaves one that exists alone. */
  void publishFile(Configuration conf, boolean replace) throws IOException {
    if ("file".equals(target.toUri().getScheme())) {
      publishLocal(new File(path.toUri()), new File(target.toUri()), replace);
    } else if (!fileSystem.exists(target)) {
      if (!fileSystem.rename(path, target) && (replace || !fileSystem.exists(target))) {
        throw new IOException("the file system refused to rename " + path);
      }
    } else if (replace) {
      // A rename that fails may have deleted the old file already.
      kept = true;
      try {
        FileContext.getFileContext(target.toUri(), conf).rename(path, target, Rename.OVERWRITE);
      } catch (IOException e) {
        throw new IOException(e.getMessage() + "; the new contents are in " + path, e);
      }
    }
  }

  /** Hadoop's local rename deletes the target first, and cannot be told to leave one alone. */
  private static void publishLocal(File draft, File target, boolean replace) throws IOException {
    if (replace) {
      Files.move(draft.toPath(), target.toPath(), StandardCopyOption.ATOMIC_MOVE);
      // A checksum that Hadoop's own tools left would no longer match.
      Files.deleteIfExists(target.toPath().resolveSibling("." + target.getName() + ".crc"));
      return;
    }
    try {
      Files.createLink(target.toPath(), draft.toPath());
    } catch (IOException | UnsupportedOperationException e) {
      if (!target.exists()) {
        Files.move(draft.toPath(), target.toPath());
      }
    }
  }

  private void discardQuietly() {
    try {
      if (!kept) {
        fileSystem.delete(path, true);
      }
    } catch (IOException e) {
      // A hidden draft does no harm, and the error that matters has been reported.
    }
  }

  @Override
  public void close() {
    discardQuietly();
    if (!ShutdownHookManager.get().isShutdownInProgress()) {
      ShutdownHookManager.get().removeShutdownHook(hook);
    }
  }
}
