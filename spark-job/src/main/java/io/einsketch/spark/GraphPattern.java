package io.einsketch.spark;

/** A subgraph that can be counted. */
public enum GraphPattern {
  /** In a directed graph, a cycle of three. */
  TRIANGLE,
  /** Two edges that share a node, whether or not a third closes them. */
  WEDGE,
  /** With or without chords. */
  FOUR_CYCLE
}
