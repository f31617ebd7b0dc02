package io.einsketch.internal.join.method.sample.graph;

/** A way to find each cycle of one length once. */
interface CycleSearch {
  int length();

  /** At least the number of paths of two edges that {@link #sum} walks. */
  long steps(RankedGraph graph);

  CycleSums sum(RankedGraph graph);

  /** The most cycles that can hinge on a pair of nodes with so many neighbours. */
  double mostOnOnePair(double degree);
}
