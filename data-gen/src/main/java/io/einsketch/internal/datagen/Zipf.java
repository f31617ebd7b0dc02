package io.einsketch.internal.datagen;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.hash.Seed;
import java.util.List;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.AbstractRandomGenerator;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Relations whose keys follow Zipf's law: key k of 1 to n has a chance proportional to k^-skew. */
public final class Zipf {
  private Zipf() {}

  /** A table of independent key columns. A skew of 0 is uniform. */
  public static Dataset<Row> relation(
      SparkSession spark, long rows, List<String> columns, int keys, double skew, long seed) {
    if (rows < 0 || keys < 1 || !(skew >= 0 && skew <= 10)) {
      throw new BadInputException(
          "need at least 0 rows, at least 1 key and a skew from 0 to 10, not %d, %d and %s"
              .formatted(rows, keys, skew));
    }
    Column[] values = new Column[columns.size()];
    for (int position = 0; position < values.length; position++) {
      Sampler sampler = new Sampler(keys, skew, new Seed(seed).child(position));
      values[position] =
          functions
              .udf(sampler, DataTypes.LongType)
              .apply(functions.col("id"))
              .as(columns.get(position));
    }
    return spark.range(rows).select(values);
  }

  /** Draws a row's key from a stream that belongs to that row alone. */
  private static final class Sampler implements UDF1<Long, Long> {
    private final int keys;
    private final double skew;
    private final Seed seed;
    private transient @Nullable ZipfDistribution distribution;

    Sampler(int keys, double skew, Seed seed) {
      this.keys = keys;
      this.skew = skew;
      this.seed = seed;
    }

    @Override
    public Long call(Long row) {
      long bits = seed.child(row).bits();
      if (skew == 0) {
        return 1 + Long.remainderUnsigned(bits, keys);
      }
      if (distribution == null) {
        distribution = new ZipfDistribution(new SeedStream(), keys, skew);
      }
      distribution.reseedRandomGenerator(bits);
      return (long) distribution.sample();
    }
  }

  /** A generator that costs nothing to seed again. */
  private static final class SeedStream extends AbstractRandomGenerator {
    private Seed state = new Seed(0);

    @Override
    public void setSeed(long bits) {
      state = new Seed(bits);
    }

    @Override
    public double nextDouble() {
      state = state.child(0);
      return (state.bits() >>> 11) * 0x1p-53;
    }
  }
}
