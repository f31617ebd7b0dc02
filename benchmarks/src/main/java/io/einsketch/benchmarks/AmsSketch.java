package io.einsketch.benchmarks;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.network.Contraction;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * The multi-join AMS sketch of Dobra, Garofalakis, Gehrke and Rastogi, as a baseline. Every counter
 * of a relation sums all its rows, each with the product of one random sign per join. The estimate
 * is the median, over repetitions, of the mean product of the relations' counters.
 *
 * <p>Every row updates every counter, so signs are drawn 64 at a time and rows are tallied by each
 * byte of signs before they are spread over that byte's eight counters.
 */
final class AmsSketch {
  private final Network network;
  private final List<Contraction> edges;
  private final List<Rows> tensors;

  /** Takes rows with one column per index. */
  AmsSketch(Network network, List<Rows> operands) {
    this.network = network;
    edges = network.contractions();
    tensors = operands.stream().map(rows -> WeightTable.of(rows).rows()).toList();
  }

  /** The size is a multiple of 64. */
  double estimate(int size, int repetitions, Seed seed) {
    List<long[][]> keys = network.relations().stream().map(this::keysByEdge).toList();
    double[] means = new double[repetitions];
    for (int repetition = 0; repetition < repetitions; repetition++) {
      for (int word = 0; word < size / Long.SIZE; word++) {
        double[] products = new double[Long.SIZE];
        Arrays.fill(products, 1);
        for (Relation relation : network.relations()) {
          Vectors.multiplyBy(
              products,
              counters(relation, keys.get(relation.id()), seed.child(repetition).child(word)),
              Long.SIZE);
        }
        means[repetition] += StatUtils.sum(products) / size;
      }
    }
    return StatUtils.percentile(means, 50);
  }

  private long[][] keysByEdge(Relation relation) {
    Rows rows = tensors.get(relation.id());
    return edgesOf(relation)
        .map(
            edge -> rows.key(relation.indices().positionsOf(edge.indices()), new long[rows.size()]))
        .toArray(long[][]::new);
  }

  private double[] counters(Relation relation, long[][] keys, Seed seed) {
    Seed[] hashes = edgesOf(relation).map(edge -> edge.seed(seed)).toArray(Seed[]::new);
    Rows rows = tensors.get(relation.id());
    double[] weights = rows.weights();
    double[] tallies = new double[Long.BYTES * 256];
    for (int row = 0; row < rows.size(); row++) {
      long signs = 0;
      for (int edge = 0; edge < hashes.length; edge++) {
        signs ^= hashes[edge].hash(keys[edge][row]);
      }
      for (int part = 0; part < Long.BYTES; part++) {
        tallies[part * 256 + ((int) (signs >>> (part * Byte.SIZE)) & 255)] += weights[row];
      }
    }
    double[] counters = new double[Long.SIZE];
    for (int counter = 0; counter < Long.SIZE; counter++) {
      for (int signs = 0; signs < 256; signs++) {
        counters[counter] +=
            (1 - 2 * ((signs >>> (counter % Byte.SIZE)) & 1))
                * tallies[counter / Byte.SIZE * 256 + signs];
      }
    }
    return counters;
  }

  private Stream<Contraction> edgesOf(Relation relation) {
    return edges.stream().filter(edge -> edge.touches(relation));
  }
}
