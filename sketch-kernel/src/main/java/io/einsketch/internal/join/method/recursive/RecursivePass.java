package io.einsketch.internal.join.method.recursive;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.KeyReader;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.core.sketch.RecursiveSketch;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.network.JoinTree;
import java.util.List;
import java.util.stream.Stream;

/**
 * Algorithm 5, y = C mat(X) R' z, for every repetition. A leaf has no R and z. The root has no C,
 * so its y is the single number that Algorithm 2 ends with.
 *
 * @param modes the indices shared with each child, then those shared with the parent
 * @param inner R for each repetition
 * @param below z for each repetition
 * @param outer C for each repetition
 */
record RecursivePass(
    Relation relation,
    List<IndexSet> modes,
    List<RecursiveSketch> inner,
    List<double[]> below,
    List<CountSketch> outer,
    Budget budget)
    implements Pass<RecursivePass.Product> {

  /** The vectors y, and a small sketch of X that shows its norm. A leaf's y already does. */
  record Product(Counters vectors, Counters norm) implements Summary<Product> {
    double squaredNorm() {
      return (norm.repetitions() == 0 ? vectors : norm).squaredNorm();
    }

    @Override
    public Product merge(Product other) {
      return new Product(vectors.merge(other.vectors), norm.merge(other.norm));
    }

    @Override
    public long bytes() {
      return vectors.bytes() + norm.bytes();
    }
  }

  static RecursivePass of(
      JoinTree node,
      List<RecursiveSketch> inner,
      List<double[]> below,
      List<CountSketch> outer,
      Budget budget) {
    List<IndexSet> modes =
        Stream.concat(node.children().stream(), Stream.of(node)).map(JoinTree::upward).toList();
    return new RecursivePass(node.relation(), modes, inner, below, outer, budget);
  }

  @Override
  public long summaryBytes() {
    return budget.bytes() + (long) budget.normSize() * Double.BYTES;
  }

  @Override
  public Fold<Product> start() {
    return new Multiplier();
  }

  private final class Multiplier implements Fold<Product> {
    private final int children = modes.size() - 1;
    private final Counters vectors =
        outer.isEmpty() ? new Counters(budget.repetitions(), 1) : budget.newCounters();
    private final CountSketch normSketch =
        CountSketch.draw(budget.seed().child("norm"), budget.normSize());
    private final Counters norm = new Counters(children == 0 ? 0 : 1, normSketch.size());
    private final KeyReader modeReader = new KeyReader(relation.indices(), modes);
    private final KeyReader rowReader =
        new KeyReader(relation.indices(), List.of(relation.indices()));
    private final RecursiveSketch.Scratch scratch =
        new RecursiveSketch.Scratch(Math.max(children, 1), Rows.BATCH);
    private final double[] weights = new double[Rows.BATCH];
    private final int[] cells = new int[Rows.BATCH];

    @Override
    public void add(Rows batch) {
      int count = batch.size();
      long[][] keys = modeReader.read(batch);
      for (int repetition = 0; repetition < budget.repetitions(); repetition++) {
        System.arraycopy(batch.weights(), 0, weights, 0, count);
        if (children > 0) {
          Counters.gather(
              below.get(repetition),
              inner.get(repetition).place(keys, count, scratch),
              weights,
              count);
        }
        if (outer.isEmpty()) {
          vectors.vector(repetition)[0] += Vectors.sum(weights, count);
        } else {
          outer.get(repetition).place(keys[children], count, cells);
          Counters.scatter(vectors.vector(repetition), cells, weights, count);
        }
      }
      if (children > 0) {
        normSketch.place(rowReader.read(batch)[0], count, cells);
        Counters.scatter(norm.vector(0), cells, batch.weights(), count);
      }
    }

    @Override
    public Product finish() {
      return new Product(vectors, norm);
    }
  }
}
