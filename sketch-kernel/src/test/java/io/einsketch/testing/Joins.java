package io.einsketch.testing;

import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.relation.Rows;
import java.util.SplittableRandom;

/**
 * Joins of unit rows that are too large for small summaries, each hard in its own way. Their keys
 * are scattered as those of strings are, since close ones would fit.
 */
public enum Joins {
  UNIFORM_PAIR("a,a", 4000, 1500, 1),
  SKEWED_PAIR("a,a", 6000, 20_000, 4),
  SPARSE_STAR("a,a,a,a", 3000, 3000, 1),
  SKEWED_STAR("a,a,a", 4000, 9000, 3),
  SPARSE_CHAIN("a,ab,bc,c", 2500, 2500, 1),
  SKEWED_CHAIN("a,ab,bc,c", 3000, 4000, 3),
  SNOWFLAKE("abc,ab,a,cd,d", 3000, 60, 1),
  TRIANGLE("ab,bc,ca", 3000, 120, 1),
  SKEWED_TRIANGLE("ab,bc,ca", 3000, 600, 3),
  SQUARE_WITH_EAR("ab,bc,cd,da,a", 1200, 100, 2);

  private final String shape;
  private final int rows;
  private final int domain;
  private final double skew;

  Joins(String shape, int rows, int domain, double skew) {
    this.shape = shape;
    this.rows = rows;
    this.domain = domain;
    this.skew = skew;
  }

  public Contractible example() {
    SplittableRandom random = new SplittableRandom(1);
    return Contractible.of(
        shape,
        order -> {
          Rows tensor = new Rows(order, 0);
          for (int row = 0; row < rows; row++) {
            tensor.add(
                1,
                random
                    .doubles(order)
                    .mapToLong(u -> (long) (domain * Math.pow(u, skew)))
                    .map(Fingerprints::mix)
                    .toArray());
          }
          return tensor;
        });
  }
}
