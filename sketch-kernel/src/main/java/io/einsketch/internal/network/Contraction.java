package io.einsketch.internal.network;

/** An edge of the paper's network: two relations that must agree on some indices. */
public record Contraction(Relation left, Relation right, IndexSet indices) {
  public boolean touches(Relation relation) {
    return left.id() == relation.id() || right.id() == relation.id();
  }

  public Relation opposite(Relation relation) {
    return left.id() == relation.id() ? right : left;
  }
}
