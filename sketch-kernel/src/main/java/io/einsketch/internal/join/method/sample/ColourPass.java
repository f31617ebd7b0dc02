package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;

/**
 * Keeps the edges of a simple graph whose ends have the same colour, doubling the colours whenever
 * too many do. No edge comes twice, so none has to be looked up.
 *
 * @param relation has a column for each end
 */
record ColourPass(Relation relation, Seed colours, int capacity) implements Pass<ColourPass.Kept> {
  /** The edges kept among 2^level colours. */
  static final class Kept implements Summary<Kept> {
    private final Seed colours;
    private final int capacity;
    private Rows edges = new Rows(2, 0);
    private int level;

    private Kept(Seed colours, int capacity) {
      this.colours = colours;
      this.capacity = capacity;
    }

    private Kept add(Rows more) {
      for (int row = 0; row < more.size(); row++) {
        if (isKept(more, row)) {
          edges.copy(more, row);
        }
      }
      while (edges.size() > capacity && level < SamplingHash.MAX_LEVEL) {
        level++;
        Rows all = edges;
        edges = all.where(row -> isKept(all, row));
      }
      return this;
    }

    private boolean isKept(Rows rows, int row) {
      return SamplingHash.isKept(
          (colours.hash(rows.column(0)[row]) ^ colours.hash(rows.column(1)[row])) >>> 1, level);
    }

    @Override
    public Kept merge(Kept other) {
      return level >= other.level ? add(other.edges) : other.add(edges);
    }

    @Override
    public long bytes() {
      return edges.bytes();
    }

    Rows edges() {
      return edges;
    }

    int level() {
      return level;
    }
  }

  @Override
  public long summaryBytes() {
    return capacity * Rows.rowBytes(2);
  }

  @Override
  public Fold<Kept> start() {
    Kept kept = new Kept(colours, capacity);
    return Fold.of(
        kept::add,
        () -> {
          kept.edges.trim();
          return kept;
        });
  }
}
