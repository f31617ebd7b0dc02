package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.stream.IntStream;

/**
 * Sums the rows that a draw joined, whose columns are any group columns, then the bucket of the
 * left row, then that of the right.
 */
public record BucketPass(Relation relation) implements Pass<BucketPass.Sums> {
  public static BucketPass withGroups(int groupColumns) {
    return new BucketPass(
        Relation.ofColumns(0, "the join", IntStream.range(0, groupColumns + 2).toArray()));
  }

  /** Both tables have the group columns, and then one side's bucket. */
  public record Sums(WeightTable byLeft, WeightTable byRight) implements Summary<Sums> {
    @Override
    public Sums merge(Sums other) {
      return new Sums(byLeft.merge(other.byLeft), byRight.merge(other.byRight));
    }

    @Override
    public long bytes() {
      return byLeft.bytes() + byRight.bytes();
    }
  }

  @Override
  public Fold<Sums> start() {
    int groups = relation.indices().size() - 2;
    int[] left = IntStream.rangeClosed(0, groups).toArray();
    int[] right = left.clone();
    right[groups]++;
    Sums sums = new Sums(new WeightTable(groups + 1), new WeightTable(groups + 1));
    return Fold.of(
        batch -> {
          sums.byLeft.add(shortened(batch.view(left)));
          sums.byRight.add(shortened(batch.view(right)));
        },
        () -> sums);
  }

  /** Without groups there is only the bucket, and an array adds up faster than a table does. */
  private static Rows shortened(Rows batch) {
    if (batch.arity() > 1) {
      return batch;
    }
    double[] totals = new double[Inclusion.BUCKETS + 1];
    long[] buckets = batch.column(0);
    double[] weights = batch.weights();
    for (int row = 0; row < batch.size(); row++) {
      totals[(int) buckets[row]] += weights[row];
    }
    Rows rows = new Rows(1, totals.length);
    for (int bucket = 0; bucket < totals.length; bucket++) {
      rows.add(totals[bucket], bucket);
    }
    return rows;
  }
}
