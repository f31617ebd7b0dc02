package io.einsketch.internal.core.relation;

import java.util.stream.IntStream;

/** A set of a network's relations, or of its tensors, by their ids from 0 to 63. */
public record RelationSet(long bits) {
  public static final int MAX_RELATIONS = Long.SIZE;

  public static RelationSet of(int id) {
    return new RelationSet(1L << id);
  }

  public static RelationSet of(IntStream ids) {
    return new RelationSet(ids.mapToLong(id -> 1L << id).reduce(0, (a, b) -> a | b));
  }

  public int size() {
    return Long.bitCount(bits);
  }

  public boolean contains(int id) {
    return containsAll(of(id));
  }

  public boolean containsAll(RelationSet other) {
    return (other.bits & ~bits) == 0;
  }

  public boolean overlaps(RelationSet other) {
    return (bits & other.bits) != 0;
  }

  public RelationSet union(RelationSet other) {
    return new RelationSet(bits | other.bits);
  }

  public RelationSet minus(RelationSet other) {
    return new RelationSet(bits & ~other.bits);
  }

  /** The ids in ascending order. */
  public IntStream stream() {
    return IntStream.range(0, MAX_RELATIONS).filter(this::contains);
  }
}
