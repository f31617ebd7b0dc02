package io.einsketch.testing;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.SparkContext;
import org.apache.spark.executor.TaskMetrics;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.SparkSession;

/** What Spark did while some work ran. */
public final class JobLog extends SparkListener {
  public int jobs;

  /** Of each job that einsketch ran for a session's query. */
  public final List<String> ownJobs = new ArrayList<>();

  public long recordsRead;
  public long recordsShuffled;
  public long bytesShuffled;

  public static JobLog of(SparkSession spark, Runnable work) throws Exception {
    SparkContext context = spark.sparkContext();
    JobLog log = new JobLog();
    context.listenerBus().waitUntilEmpty();
    context.addSparkListener(log);
    try {
      work.run();
      context.listenerBus().waitUntilEmpty();
    } finally {
      context.removeSparkListener(log);
    }
    return log;
  }

  @Override
  public void onJobStart(SparkListenerJobStart start) {
    jobs++;
    String description = start.properties().getProperty("spark.job.description", "");
    if (description.startsWith("einsketch: ")) {
      ownJobs.add(description);
    }
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd end) {
    TaskMetrics metrics = end.taskMetrics();
    recordsRead += metrics.inputMetrics().recordsRead();
    recordsShuffled += metrics.shuffleWriteMetrics().recordsWritten();
    bytesShuffled += metrics.shuffleWriteMetrics().bytesWritten();
  }
}
