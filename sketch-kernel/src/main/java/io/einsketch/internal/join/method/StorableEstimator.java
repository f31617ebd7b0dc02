package io.einsketch.internal.join.method;

import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.interval.Evidence;
import io.einsketch.internal.join.network.Network;

/** An estimator with summaries that are linear and read no other, so that they can be stored. */
public interface StorableEstimator extends Estimator {
  /** Names the method in sketch files, and so never changes. */
  int formatCode();

  /** The first version of sketch files and definitions that has the method, and the one written. */
  default int formatVersion() {
    return 1;
  }

  /** Whether one sketch may be either side of a two-table join, and so needs no network. */
  default boolean hashesBothSidesAlike() {
    return false;
  }

  /** Makes what is stored of a relation. */
  Pass<?> pass(Network network, Relation relation, Budget budget);

  /** Runs that pass on every relation, and combines the summaries. */
  Evidence sketchAndCombine(Network network, Scanner scanner, Budget budget);
}
