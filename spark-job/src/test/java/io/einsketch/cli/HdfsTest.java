package io.einsketch.cli;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.protocol.HdfsConstants.SafeModeAction;
import org.apache.hadoop.hdfs.server.namenode.AuditLogger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** On Hadoop's mini cluster. A writer is dead once the name node is in safe mode. */
@Tag("slow")
class HdfsTest extends RemoteFiles {
  private static final AtomicInteger STEPS_LEFT = new AtomicInteger(Integer.MAX_VALUE);
  private static MiniDFSCluster cluster;

  @BeforeAll
  static void start(@TempDir File directory) throws IOException {
    Configuration settings = new Configuration();
    settings.set("dfs.namenode.audit.loggers", StepCounter.class.getName());
    cluster = new MiniDFSCluster.Builder(settings, directory).build();
  }

  @AfterAll
  static void stop() {
    cluster.shutdown();
  }

  @Override
  String root() {
    return cluster.getURI().toString();
  }

  @Override
  boolean kills(int steps, Runnable work) {
    STEPS_LEFT.set(steps + 1);
    step();
    work.run();
    setSafeMode(SafeModeAction.SAFEMODE_LEAVE);
    return STEPS_LEFT.getAndSet(Integer.MAX_VALUE) <= 0;
  }

  private static void step() {
    if (STEPS_LEFT.decrementAndGet() == 0) {
      setSafeMode(SafeModeAction.SAFEMODE_ENTER);
    }
  }

  private static void setSafeMode(SafeModeAction action) {
    try {
      cluster.getNameNodeRpc().setSafeMode(action, false);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The name node calls this after each request, and before it answers. */
  public static final class StepCounter implements AuditLogger {
    @Override
    public void initialize(Configuration settings) {}

    @Override
    public void logAuditEvent(
        boolean succeeded,
        String user,
        InetAddress client,
        String request,
        String from,
        String to,
        FileStatus file) {
      if (request.matches("(create|mkdirs|rename|delete).*")) {
        step();
      }
    }
  }
}
