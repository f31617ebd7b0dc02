package io.einsketch.internal.join.method.factored;

import io.einsketch.internal.core.pass.Lookups;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.KeyWeights;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/**
 * A factor for the weight of every row that has some indices.
 *
 * @param weights by the fingerprint of those indices; an absent key's factor is zero
 */
public record ExactMessage(IndexSet indices, KeyWeights weights) implements Serializable {
  /** A message that only drops the rows that this one would. */
  ExactMessage asFilter() {
    return new ExactMessage(indices, new Presence(weights));
  }

  private record Presence(KeyWeights of) implements KeyWeights {
    @Override
    public void multiply(long[] keys, double[] weights, int count) {
      double[] found = new double[count];
      Arrays.fill(found, 1);
      of.multiply(keys, found, count);
      for (int row = 0; row < count; row++) {
        weights[row] = found[row] == 0 ? 0 : weights[row];
      }
    }

    @Override
    public long bytes() {
      return of.bytes();
    }
  }

  /** Applies messages to batches with the given columns, and drops the rows that they rule out. */
  public static Consumer<Rows> weigher(IndexSet columns, List<ExactMessage> messages) {
    return weigher(columns, messages, Lookups.DIRECT);
  }

  static Consumer<Rows> weigher(IndexSet columns, List<ExactMessage> messages, Lookups lookups) {
    Consumer<Rows> multiplier = multiplier(columns, messages, lookups);
    return messages.isEmpty() ? multiplier : multiplier.andThen(Rows::dropZeros);
  }

  /** The same, but rows that they rule out may stay, with a weight of zero. */
  static Consumer<Rows> multiplier(IndexSet columns, List<ExactMessage> messages, Lookups lookups) {
    // The smallest table is the quickest to search, and tends to drop the most rows.
    List<ExactMessage> ordered =
        messages.stream()
            .sorted(Comparator.comparingLong(message -> message.weights.bytes()))
            .toList();
    List<int[]> positions =
        ordered.stream().map(message -> columns.positionsOf(message.indices)).toList();
    long[] scratch = new long[Rows.BATCH];
    return batch -> {
      for (int i = 0; i < ordered.size(); i++) {
        batch.dropZerosIfMany();
        lookups.multiply(
            ordered.get(i).weights,
            batch.key(positions.get(i), scratch),
            batch.weights(),
            batch.size());
      }
    };
  }
}
