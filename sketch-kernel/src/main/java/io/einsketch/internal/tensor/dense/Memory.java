package io.einsketch.internal.tensor.dense;

import io.einsketch.BadInputException;
import java.util.Locale;

/** A check that comes before a large allocation. */
public final class Memory {
  private Memory() {}

  /** Refuses more doubles than half of the JVM's heap holds. */
  public static void require(double doubles, String what, String remedy) {
    double limit = Runtime.getRuntime().maxMemory() / 2.0;
    if (doubles * Double.BYTES > limit) {
      throw new BadInputException(
          String.format(
              Locale.ROOT,
              "%s needs %,.0f MiB, which is more than half of the heap (%,.0f MiB); %s",
              what,
              doubles * Double.BYTES / (1 << 20),
              limit / (1 << 20),
              remedy));
    }
  }
}
