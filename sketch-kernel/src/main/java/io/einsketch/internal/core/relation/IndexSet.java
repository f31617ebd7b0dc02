package io.einsketch.internal.core.relation;

import java.io.Serializable;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A set of a network's indices, which are numbered from 0 to 63. */
public record IndexSet(long bits) implements Serializable {
  public static final int MAX_INDICES = Long.SIZE;
  public static final IndexSet EMPTY = new IndexSet(0);

  public static IndexSet of(int index) {
    return new IndexSet(1L << index);
  }

  public static IndexSet unionOf(Stream<IndexSet> sets) {
    return sets.reduce(EMPTY, IndexSet::union);
  }

  public int size() {
    return Long.bitCount(bits);
  }

  public boolean isEmpty() {
    return bits == 0;
  }

  public boolean contains(int index) {
    return ((bits >>> index) & 1) != 0;
  }

  public boolean containsAll(IndexSet other) {
    return other.minus(this).isEmpty();
  }

  public boolean overlaps(IndexSet other) {
    return !intersection(other).isEmpty();
  }

  public IndexSet union(IndexSet other) {
    return new IndexSet(bits | other.bits);
  }

  public IndexSet intersection(IndexSet other) {
    return new IndexSet(bits & other.bits);
  }

  public IndexSet minus(IndexSet other) {
    return new IndexSet(bits & ~other.bits);
  }

  /** The members in ascending order, which is also the order of a relation's key columns. */
  public IntStream stream() {
    return IntStream.range(0, MAX_INDICES - Long.numberOfLeadingZeros(bits)).filter(this::contains);
  }

  public int positionOf(int index) {
    return Long.bitCount(bits & ((1L << index) - 1));
  }

  public int[] positionsOf(IndexSet subset) {
    return subset.stream().map(this::positionOf).toArray();
  }
}
