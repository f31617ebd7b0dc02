package io.einsketch.internal.join.method.correlation;

import io.einsketch.internal.core.hash.CellHash;
import io.einsketch.internal.core.hash.MixingHash;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.hash.SignedHash;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.join.network.Contraction;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Relations that a join tree links on the same indices, and that so share one bucket hash. */
record Junction(IndexSet indices, List<Contraction> edges) {
  static List<Junction> of(List<Contraction> tree) {
    List<Junction> junctions = new ArrayList<>();
    for (Contraction edge : tree) {
      List<Junction> touched =
          junctions.stream()
              .filter(
                  junction ->
                      junction.indices.equals(edge.indices())
                          && (junction.has(edge.left()) || junction.has(edge.right())))
              .toList();
      junctions.removeAll(touched);
      junctions.add(
          new Junction(
              edge.indices(),
              Stream.concat(
                      touched.stream().flatMap(junction -> junction.edges.stream()),
                      Stream.of(edge))
                  .toList()));
    }
    return junctions;
  }

  boolean has(Relation relation) {
    return edges.stream().anyMatch(edge -> edge.touches(relation));
  }

  List<Relation> members() {
    return edges.stream().flatMap(edge -> Stream.of(edge.left(), edge.right())).distinct().toList();
  }

  /** The shared buckets, with the product of the signs of this member's edges. */
  CountSketch sketchFor(Relation member, Seed seed, int size) {
    List<CellHash> signs =
        edges.stream().filter(edge -> edge.touches(member)).map(edge -> hash(edge, seed)).toList();
    return new CountSketch(new SignedHash(hash(edges.get(0), seed), signs), size, false);
  }

  private static CellHash hash(Contraction edge, Seed seed) {
    return new MixingHash(edge.seed(seed));
  }
}
