package io.einsketch.internal.tensor.decompose;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.tensor.dense.Labelled;
import io.einsketch.internal.tensor.embed.Merge;
import io.einsketch.internal.tensor.embed.Stage;
import io.einsketch.tensor.Tensor;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The right-hand sides from a tensor's entries, in any order. Entries are held back and sorted,
 * since a merge costs the same for a whole slice as for one entry of it.
 */
public record RightHandSidePass(ModeEmbeddings embeddings)
    implements Pass<RightHandSidePass.Sides> {
  private static final int HELD = 1 << 19;

  /** For each mode, a row for each of its indices. */
  public record Sides(List<double[]> transposed) implements Summary<Sides> {
    @Override
    public Sides merge(Sides other) {
      IntStream.range(0, transposed.size())
          .forEach(mode -> Vectors.addTo(transposed.get(mode), other.transposed.get(mode)));
      return this;
    }

    @Override
    public long bytes() {
      return transposed.stream().mapToLong(side -> (long) side.length * Double.BYTES).sum();
    }
  }

  public List<Tensor> matrices(Sides sides) {
    return embeddings.edges().stream()
        .map(
            edge ->
                Tensor.of(
                        sides.transposed.get(edge.label()),
                        edge.length(),
                        embeddings.wholes().get(edge.label()).size())
                    .transpose(1, 0))
        .toList();
  }

  /** How many values the sides have. */
  public double volume() {
    return embeddings.edges().stream()
        .mapToDouble(edge -> (double) edge.length() * embeddings.wholes().get(edge.label()).size())
        .sum();
  }

  @Override
  public Relation relation() {
    return Relation.ofTensor(embeddings.edges().size());
  }

  @Override
  public long summaryBytes() {
    return (long) (volume() * Double.BYTES);
  }

  @Override
  public Fold<Sides> start() {
    Sides sides =
        new Sides(
            embeddings.edges().stream()
                .map(
                    edge ->
                        Tensor.zeros(edge.length(), embeddings.wholes().get(edge.label()).size())
                            .values())
                .toList());
    Rows held = new Rows(embeddings.edges().size(), 0);
    return Fold.of(
        batch -> {
          IntStream.range(0, batch.size()).forEach(row -> held.copy(batch, row));
          if (held.size() >= HELD) {
            flush(held, sides);
          }
        },
        () -> flush(held, sides));
  }

  private Sides flush(Rows held, Sides sides) {
    for (int mode = 0; mode < held.arity(); mode++) {
      Stage whole = embeddings.wholes().get(mode);
      List<Integer> outermostFirst =
          new ArrayList<>(whole.edges().stream().map(Stage.Edge::label).toList());
      outermostFirst.add(mode);
      Collections.reverse(outermostFirst);
      Sorted entries =
          new Sorted(
              held,
              held.view(outermostFirst.stream().mapToInt(Integer::intValue).toArray())
                  .sortedOrder());
      double[] side = sides.transposed.get(mode);
      for (int from = 0; from < held.size(); ) {
        int to = entries.endOfRun(from, held.size(), List.of(embeddings.edges().get(mode)));
        double[] column = entries.sketch(whole, from, to, true);
        int offset = entries.index(from, mode) * column.length;
        IntStream.range(0, column.length).forEach(at -> side[offset + at] += column[at]);
        from = to;
      }
    }
    held.setSize(0);
    return sides;
  }

  private record Sorted(Rows rows, int[] order) {
    int index(int position, int mode) {
      return (int) rows.column(mode)[order[position]];
    }

    /** Where the entries that agree with the first on some edges end. */
    int endOfRun(int from, int to, List<Stage.Edge> edges) {
      for (int end = from + 1; end < to; end++) {
        for (Stage.Edge edge : edges) {
          if (index(end, edge.label()) != index(from, edge.label())) {
            return end;
          }
        }
      }
      return to;
    }

    /**
     * A stage applied to a range of entries that agree on all other edges; or to ones in their
     * places.
     */
    double[] sketch(Stage stage, int from, int to, boolean weighted) {
      if (stage instanceof Merge merge) {
        int length = merge.left().size();
        Tensor both = Tensor.zeros(merge.right().size(), length);
        List<Stage.Edge> outer = merge.right().edges();
        for (int start = from; start < to; ) {
          int end = endOfRun(start, to, outer);
          addOuterProduct(
              both.values(),
              sketch(merge.right(), start, start + 1, false),
              sketch(merge.left(), start, end, weighted));
          start = end;
        }
        return merge
            .fold(Labelled.of(both, merge.right().label(), merge.left().label()))
            .in(merge.label())
            .values();
      }
      Stage.Edge edge = (Stage.Edge) stage;
      double[] sum = new double[edge.size()];
      double[] matrix = edge.matrix() == null ? null : edge.matrix().values().values();
      for (int position = from; position < to; position++) {
        double weight = weighted ? rows.weights()[order[position]] : 1;
        int index = index(position, edge.label());
        if (matrix == null) {
          sum[index] += weight;
        }
        for (int at = 0; matrix != null && at < sum.length; at++) {
          sum[at] += weight * matrix[at * edge.length() + index];
        }
      }
      return sum;
    }

    private static void addOuterProduct(double[] matrix, double[] column, double[] row) {
      for (int i = 0; i < column.length; i++) {
        for (int j = 0; column[i] != 0 && j < row.length; j++) {
          matrix[i * row.length + j] += column[i] * row[j];
        }
      }
    }
  }
}
