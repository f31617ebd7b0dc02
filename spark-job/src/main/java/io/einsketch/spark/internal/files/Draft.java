package io.einsketch.spark.internal.files;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.util.Optional;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options.Rename;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.UnsupportedFileSystemException;
import org.apache.hadoop.util.ShutdownHookManager;

/** A hidden path beside a target. What is left there is deleted on closing, or on Ctrl-C. */
final class Draft implements AutoCloseable {
  /** After Spark has stopped its tasks, and before the file systems close. */
  private static final int SHUTDOWN_PRIORITY = FileSystem.SHUTDOWN_HOOK_PRIORITY + 1;

  private final FileSystem fileSystem;
  private final Path target;
  private final Path path;
  private final Runnable hook = this::discardQuietly;
  private boolean kept;

  Draft(FileSystem fileSystem, Path target) {
    this.fileSystem = fileSystem;
    this.target = fileSystem.makeQualified(target);
    path = new Path(this.target.getParent(), "." + UUID.randomUUID() + ".tmp");
    ShutdownHookManager.get().addShutdownHook(hook, SHUTDOWN_PRIORITY);
  }

  Path path() {
    return path;
  }

  /**
   * Moves this draft, or a file within it, to the target. Unless it may replace the target, it
   * leaves one that exists alone.
   */
  synchronized void publishFile(Path written, Configuration conf, boolean replace)
      throws IOException {
    if ("file".equals(target.toUri().getScheme())) {
      publishLocal(
          new File(written.toUri().getPath()), new File(target.toUri().getPath()), replace);
    } else if (!fileSystem.exists(target)) {
      if (!fileSystem.rename(written, target) && (replace || !fileSystem.exists(target))) {
        throw refusedToRename(written);
      }
    } else if (replace) {
      replaceBy(written, conf);
    }
  }

  /** Moves a folder to the target, which is absent or empty. */
  synchronized void publishFolder(Path written) throws IOException {
    fileSystem.delete(target, false);
    rename(written);
  }

  private void replaceBy(Path written, Configuration conf) throws IOException {
    // A failure may come after the old file is deleted, and then the draft is all that is left.
    kept = true;
    try {
      Optional<FileContext> context = fileContext(conf);
      if (context.isPresent()) {
        context.get().rename(written, target, Rename.OVERWRITE);
      } else if (fileSystem.delete(target, false) || !fileSystem.exists(target)) {
        rename(written);
      } else {
        throw new IOException("the file system refused to delete the old file");
      }
      kept = false;
    } catch (IOException e) {
      kept = !targetIsKnownToExist();
      throw kept ? new IOException(e.getMessage() + "; the new contents are in " + written, e) : e;
    }
  }

  /**
   * Only this interface can replace a file atomically. A scheme such as s3 has no binding to it,
   * and Hadoop's defaults bind others to classes that may be missing, which it reports unchecked.
   */
  private Optional<FileContext> fileContext(Configuration conf) {
    try {
      return Optional.of(FileContext.getFileContext(target.toUri(), conf));
    } catch (UnsupportedFileSystemException e) {
      return Optional.empty();
    } catch (RuntimeException e) {
      if (e.getCause() instanceof ClassNotFoundException) {
        return Optional.empty();
      }
      throw e;
    }
  }

  private boolean targetIsKnownToExist() {
    try {
      return fileSystem.exists(target);
    } catch (IOException e) {
      return false;
    }
  }

  private void rename(Path written) throws IOException {
    if (!fileSystem.rename(written, target)) {
      throw refusedToRename(written);
    }
  }

  private static IOException refusedToRename(Path written) {
    return new IOException("the file system refused to rename " + written);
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

  /** On Ctrl-C, this waits for a replacement that is under way. */
  private synchronized void discardQuietly() {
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
