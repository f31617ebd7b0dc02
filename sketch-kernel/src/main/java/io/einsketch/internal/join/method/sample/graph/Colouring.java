package io.einsketch.internal.join.method.sample.graph;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;

/**
 * Says which edges a sample keeps. Each node has a random string of bits, of which the first L are
 * its colour at level L. An edge needs ends of one colour, so the last edge of a cycle costs
 * nothing (Pagh and Tsourakakis). The copies of an edge share their fate.
 *
 * <p>Two things are added to favour hubs. The string of a node of <i>grade</i> g begins with g
 * zeros, so two nodes whose grades reach the level always match. And an edge must also win a toss
 * of its own, since colours alone keep or drop together all the edges from a node to the hubs.
 *
 * @param grades by degree
 * @param firstLevel that of an empty sample
 * @param toss the least chance to win. It doubles for each grade that both ends have over the level
 * @param ordinaryWeight a heavier edge has a greater chance to win, in proportion
 */
record Colouring(Seed seed, Grades grades, int firstLevel, double toss, double ordinaryWeight)
    implements Serializable {
  static final int MAX_LEVEL = Long.SIZE - 2;

  static Colouring even(Seed seed) {
    return new Colouring(seed, Grades.NONE, 0, 1, Double.POSITIVE_INFINITY);
  }

  /** Drops the edges that a sample does not keep. */
  void filter(Rows edges, int level) {
    long[] from = edges.column(0);
    long[] to = edges.column(1);
    long prefix = ~(-1L >>> level);
    double[] weights = edges.weights();
    int kept = 0;
    // Every row passes here, so the loop has no branch to mispredict.
    for (int row = 0; row < edges.size(); row++) {
      long differing = (bits(from[row]) ^ bits(to[row])) & prefix;
      from[kept] = from[row];
      to[kept] = to[row];
      weights[kept] = weights[row];
      kept += 1 - (int) ((differing | -differing) >>> 63);
    }
    edges.setSize(kept);
    if (toss < 1) {
      Seed coins = seed.child("tosses");
      // The edges between two nodes, in either direction, have one coin.
      edges.retain(
          row ->
              (coins.hash(seed.hash(from[row]) + seed.hash(to[row])) >>> 11) * 0x1p-53
                  < chanceOfToss(edges, row, level));
    }
  }

  double chanceOfToss(Rows edges, int row, int level) {
    int grade = Math.min(grade(edges.column(0)[row]), grade(edges.column(1)[row]));
    double boost = Math.max(1, Math.abs(edges.weights()[row]) / ordinaryWeight);
    return Math.min(1, toss * boost * (double) (1L << Math.max(0, grade - level)));
  }

  /** The chance of an edge of ordinary weight, by the lesser grade of its ends. */
  double chanceOfEdge(int grade, int level) {
    return Math.min(1, Math.scalb(toss, grade - level));
  }

  /** The least chance of a cycle of some length. */
  double leastChance(int length, int level) {
    return Math.scalb(Math.pow(toss, length), (1 - length) * level);
  }

  int grade(long node) {
    return grades.ofHash(seed.hash(node));
  }

  private long bits(long node) {
    long hash = seed.hash(node);
    return hash >>> grades.ofHash(hash);
  }
}
