package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.KeyReader;
import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.interval.RepeatedEstimate;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * A {@link RootPass} for each of some values of an index. No sketch in the inbox may have taken in
 * another, and its exact messages must let no other value through.
 *
 * @param numbers each value, with its number from one on as the weight
 */
record GroupedRootPass(Relation relation, Inbox inbox, int index, WeightTable numbers, Seed seed)
    implements Pass<GroupedRootPass.Sums> {
  /** These show a reply's norm within an eighth or so. */
  private static final int REPLY_BUCKETS = 32;

  /** For each value in turn, its total, and then a count sketch of each of its replies. */
  record Sums(double[] all) implements Summary<Sums> {
    @Override
    public Sums merge(Sums other) {
      Vectors.addTo(all, other.all);
      return this;
    }

    @Override
    public long bytes() {
      return (long) all.length * Double.BYTES;
    }
  }

  @Override
  public long summaryBytes() {
    return (long) numbers.rows().size() * stride() * Double.BYTES;
  }

  /** For the sum of the values with numbers in a range, counted from zero. */
  RepeatedEstimate evidence(Sums sums, int from, int to) {
    double[] sum = new double[stride()];
    for (int value = from; value < to; value++) {
      Vectors.addTo(sum, Arrays.copyOfRange(sums.all, value * stride(), (value + 1) * stride()));
    }
    double variance = 0;
    double perSquare = 0;
    for (int child = 0; child < inbox.sketched().size(); child++) {
      SketchedMessage message = inbox.sketched().get(child);
      double[] reply = Arrays.copyOfRange(sum, offsetOf(child), offsetOf(child + 1));
      variance += message.variance(Vectors.squaredNorm(reply), sum[0]);
      perSquare += 1.0 / message.sketch().hash().size();
    }
    return inbox.sketched().isEmpty()
        ? RepeatedEstimate.exactly(sum[0])
        : RepeatedEstimate.once(sum[0], variance, perSquare);
  }

  @Override
  public Fold<Sums> start() {
    List<SketchedMessage> sketched = inbox.sketched();
    Consumer<Rows> weigher = ExactMessage.weigher(relation.indices(), inbox.exact());
    KeyReader incoming = new KeyReader(relation.indices(), inbox.sketchedIndices());
    SketchFactors factors = new SketchFactors(sketched, Lookups.DIRECT);
    CountSketch replies = CountSketch.drawFast(seed, REPLY_BUCKETS);
    int[] column = {relation.indices().positionOf(index)};
    int[] cells = new int[Rows.BATCH];
    double[] weights = new double[Rows.BATCH];
    double[] sums = new double[numbers.rows().size() * stride()];
    return Fold.of(
        batch -> {
          weigher.accept(batch);
          int count = batch.size();
          long[][] keys = incoming.read(batch);
          factors.lookUp(keys, count);
          int[] starts = new int[count];
          double[] found = numbers.weightsOf(batch.view(column));
          Arrays.setAll(starts, row -> ((int) found[row] - 1) * stride());

          factors.weigh(batch, weights);
          for (int row = 0; row < count; row++) {
            sums[starts[row]] += weights[row];
          }
          for (int child = 0; child < keys.length; child++) {
            factors.weighByAllBut(child, batch, weights);
            replies.place(keys[child], count, cells);
            for (int row = 0; row < count; row++) {
              sums[starts[row] + offsetOf(child) + Cell.bucket(cells[row])] +=
                  Cell.signed(cells[row], weights[row]);
            }
          }
        },
        () -> new Sums(sums));
  }

  private int stride() {
    return offsetOf(inbox.sketched().size());
  }

  private static int offsetOf(int child) {
    return 1 + child * REPLY_BUCKETS;
  }
}
