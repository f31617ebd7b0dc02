package io.einsketch.internal.join.explain;

import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.pass.Tally;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * The exact rows of some values in each relation of a join on one key. The rows that a value makes
 * in the join, or in any part of it, are the product of these.
 *
 * @param byRelation by the relation's id
 */
record ValueCounts(Map<Integer, WeightTable> byRelation) {
  /**
   * Whether a network is such a join, and its weights are counts, which add up with no rounding.
   * Takes a scanner that has read all its relations.
   */
  static boolean suit(Network network, Scanner scanner) {
    return Relation.indicesOf(network.relations()).size() == 1
        && network.relations().stream()
            .allMatch(
                relation -> !relation.indices().isEmpty() && areCounts(scanner.tally(relation)));
  }

  private static boolean areCounts(Tally tally) {
    return !tally.fractional() && tally.negativeRows() == 0 && tally.mass() < Vectors.ROUNDED;
  }

  /**
   * Takes one round, for the relations whose summaries had to drop some values, if there are any.
   */
  static ValueCounts of(
      Rows values, Map<Relation, FrequentKeysPass.Counts> frequent, Scanner scanner) {
    WeightTable chosen = WeightTable.ofDistinct(values);
    Map<Integer, WeightTable> byRelation = new HashMap<>();
    List<ChosenKeysPass> round = new ArrayList<>();
    frequent.forEach(
        (relation, counts) -> {
          if (counts.hasEveryValue()) {
            byRelation.put(relation.id(), WeightTable.ofDistinct(counts.keys()));
          } else {
            round.add(new ChosenKeysPass(relation, chosen));
          }
        });
    if (!round.isEmpty()) {
      Iterator<WeightTable> counted = scanner.scan(round).iterator();
      round.forEach(pass -> byRelation.put(pass.relation().id(), counted.next()));
    }
    return new ValueCounts(byRelation);
  }

  /** Those of the values that are in the join, each with its rows there as its weight. */
  Rows joined(Rows values) {
    Rows products = values.where(row -> true);
    byRelation
        .values()
        .forEach(
            counts -> counts.multiply(products.column(0), products.weights(), products.size()));
    return products.where(row -> products.weights()[row] > 0);
  }

  /** The rows of one value, by the relation's id. */
  Map<Integer, Double> rowsOf(long fingerprint) {
    Rows value = new Rows(1, 1).add(1, fingerprint);
    return byRelation.entrySet().stream()
        .collect(
            Collectors.toMap(Map.Entry::getKey, counts -> counts.getValue().weightsOf(value)[0]));
  }
}
