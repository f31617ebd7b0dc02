package io.einsketch.testing;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;

/** A SQL function, {@code trip(x)}, that is always true and runs some code on its first call. */
public final class Tripwire {
  private static final AtomicReference<Runnable> PENDING = new AtomicReference<>();

  private Tripwire() {}

  /** The code runs on a thread of its own, since a task may start no job, and the task waits. */
  public static void set(SparkSession spark, Runnable code) {
    PENDING.set(code);
    spark.udf().register("trip", (UDF1<Object, Boolean>) Tripwire::trip, DataTypes.BooleanType);
  }

  public static boolean wasTripped() {
    return PENDING.get() == null;
  }

  private static boolean trip(Object unused) {
    Runnable code = PENDING.getAndSet(null);
    if (code != null) {
      CompletableFuture.runAsync(code).join();
    }
    return true;
  }
}
