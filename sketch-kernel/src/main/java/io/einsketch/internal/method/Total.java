package io.einsketch.internal.method;

import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.Fold;
import io.einsketch.internal.pass.Pass;
import io.einsketch.internal.sketch.Vectors;
import io.einsketch.internal.tensor.Rows;
import io.einsketch.internal.tensor.Summary;

/** The sum of a relation's weights. */
public record Total(double value) implements Summary<Total> {
  /** A pass that sums the weights. */
  public record Sum(Relation relation) implements Pass<Total> {
    @Override
    public Fold<Total> start() {
      return new Fold<>() {
        private double sum;

        @Override
        public void add(Rows batch) {
          sum += Vectors.sum(batch.weights(), batch.size());
        }

        @Override
        public Total finish() {
          return new Total(sum);
        }
      };
    }
  }

  @Override
  public Total merge(Total other) {
    return new Total(value + other.value);
  }

  @Override
  public long bytes() {
    return Double.BYTES;
  }
}
