package io.einsketch.internal.join.method.sample.graph;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;

/**
 * For each node, how many doublings it is above an ordinary one in some respect. A sample is
 * unbiased whatever these are, so nodes may share a slot, which holds the greatest.
 */
final class Grades implements Serializable {
  static final Grades NONE = new Grades(new byte[1]);

  private static final int MAX = 40;

  /** So many slots for each graded node leave most of the other nodes at grade 0. */
  private static final int SLOTS_PER_NODE = 16;

  /** By the last bits of a node's hash. */
  private final byte[] slots;

  private Grades(byte[] slots) {
    this.slots = slots;
  }

  /** Takes nodes with their weights, and the seed of their hashes. */
  static Grades of(Rows nodes, double ordinary, Seed seed) {
    Rows graded = nodes.where(row -> forRatio(nodes.weights()[row] / ordinary) > 0);
    byte[] slots =
        new byte[Integer.highestOneBit(Math.min(graded.size() + 1, 1 << 24)) * SLOTS_PER_NODE];
    for (int row = 0; row < graded.size(); row++) {
      int slot = (int) seed.hash(graded.column(0)[row]) & (slots.length - 1);
      slots[slot] = (byte) Math.max(slots[slot], forRatio(graded.weights()[row] / ordinary));
    }
    return new Grades(slots);
  }

  /** Sums of weights are rounded by the order of the rows, which must not decide a grade. */
  static int forRatio(double timesOrdinary) {
    return Math.min(MAX, Math.getExponent(Math.max(1, timesOrdinary * (1 + 1e-9))));
  }

  int ofHash(long hash) {
    return slots[(int) hash & (slots.length - 1)];
  }

  long bytes() {
    return slots.length;
  }
}
