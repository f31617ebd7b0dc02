package io.einsketch.internal.core.sketch;

import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.hash.Seed;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A recursive sketch matrix R = Q (C1 x ... x Cq) (Definition 13): a count sketch per mode, then a
 * binary tree Q of order-2 tensor sketches.
 *
 * <p>The paper pads the order to a power of two. Here an unpaired node moves up the tree as it is,
 * which needs fewer sketches and so stays within the paper's variance bound.
 *
 * @param merges in queue order: merge i joins nodes 2i and 2i + 1, and becomes node q + i
 */
public record RecursiveSketch(List<CountSketch> leaves, List<TensorSketch> merges)
    implements Serializable {
  public static RecursiveSketch draw(Seed seed, int order, int size) {
    return new RecursiveSketch(
        TensorSketch.draw(seed.child("leaves"), order, size).modes(),
        IntStream.range(1, order)
            .mapToObj(node -> TensorSketch.draw(seed.child(node), 2, size))
            .toList());
  }

  /** Arrays for {@link #place}, to be reused from batch to batch. */
  public record Scratch(int[][] nodes, long[][] pair, int[] cells) {
    public Scratch(int order, int capacity) {
      this(new int[2 * order - 1][capacity], new long[2][capacity], new int[capacity]);
    }
  }

  /** Algorithm 4, for a batch of tensor indices given by mode. The result is in the scratch. */
  public int[] place(long[][] keys, int count, Scratch scratch) {
    int[][] nodes = scratch.nodes();
    for (int mode = 0; mode < leaves.size(); mode++) {
      leaves.get(mode).place(keys[mode], count, nodes[mode]);
    }
    long[][] pair = scratch.pair();
    for (int merge = 0; merge < merges.size(); merge++) {
      int[] left = nodes[2 * merge];
      int[] right = nodes[2 * merge + 1];
      int[] merged = nodes[leaves.size() + merge];
      for (int i = 0; i < count; i++) {
        pair[0][i] = Cell.bucket(left[i]);
        pair[1][i] = Cell.bucket(right[i]);
      }
      merges.get(merge).place(pair, count, merged, scratch.cells());
      for (int i = 0; i < count; i++) {
        merged[i] ^= (left[i] ^ right[i]) & 1;
      }
    }
    return nodes[nodes.length - 1];
  }

  /** Q times the Kronecker product of vectors that the leaves have already sketched. */
  public double[] combine(List<double[]> sketched) {
    List<double[]> nodes = new ArrayList<>(sketched);
    for (int merge = 0; merge < merges.size(); merge++) {
      nodes.add(merges.get(merge).timesKronecker(nodes.subList(2 * merge, 2 * merge + 2)));
    }
    return nodes.get(nodes.size() - 1);
  }
}
