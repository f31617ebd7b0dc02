package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import java.util.Arrays;
import java.util.List;

/** What each of some sketched messages has for the rows of a batch. */
final class SketchFactors {
  private final List<SketchedMessage> messages;
  private final Lookups lookups;
  private final double[][] factors;

  SketchFactors(List<SketchedMessage> messages, Lookups lookups) {
    this.lookups = lookups;
    this.messages = messages;
    factors = new double[messages.size()][Rows.BATCH];
  }

  /** Takes the batch's keys for each message. */
  void lookUp(long[][] keys, int count) {
    for (int child = 0; child < factors.length; child++) {
      Arrays.fill(factors[child], 0, count, 1);
      messages.get(child).multiply(keys[child], factors[child], count, lookups);
    }
  }

  /** Writes each row's weight times all its factors. */
  void weigh(Rows batch, double[] products) {
    weighByAllBut(-1, batch, products);
  }

  /** The same without one message, which gives the row's part of the reply to that. */
  void weighByAllBut(int skipped, Rows batch, double[] products) {
    System.arraycopy(batch.weights(), 0, products, 0, batch.size());
    for (int child = 0; child < factors.length; child++) {
      if (child != skipped) {
        Vectors.multiplyBy(products, factors[child], batch.size());
      }
    }
  }
}
