package io.einsketch.internal.join.method.sample.graph;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.LowestRows;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;

/**
 * Keeps the edges whose ends have the same colour, doubling the colours whenever too many do.
 *
 * @param relation has a column for each end
 * @param weighted whether copies of an edge stay apart. If not, its weight counts them
 */
record ColourPass(Relation relation, Colouring colouring, int capacity, boolean weighted)
    implements Pass<ColourPass.Kept> {
  /** The heaviest edges get one row for so many of the sample's. */
  private static final int HEAVY_SHARE = 16;

  /** The edges kept among 2^level colours. */
  static final class Kept implements Summary<Kept> {
    private final ColourPass pass;
    private LowestRows heaviest;
    private WeightTable edges = new WeightTable(2);
    private int level;
    private long selfLoops;

    private Kept(ColourPass pass) {
      this.pass = pass;
      level = pass.colouring.firstLevel();
      heaviest = new LowestRows(2, pass.capacity / HEAVY_SHARE + 1);
    }

    private void add(Rows batch) {
      long[] from = batch.column(0);
      long[] to = batch.column(1);
      int loops = 0;
      for (int row = 0; row < batch.size(); row++) {
        loops += from[row] == to[row] ? 1 : 0;
      }
      if (loops > 0) {
        selfLoops += loops;
        batch.retain(row -> from[row] != to[row]);
      }
      if (pass.weighted) {
        long[] ranks = new long[batch.size()];
        Arrays.setAll(ranks, row -> -Double.doubleToLongBits(Math.abs(batch.weights()[row])));
        heaviest.add(batch, ranks);
      }
      keep(batch);
    }

    private void keep(Rows batch) {
      pass.colouring.filter(batch, level);
      if (pass.weighted) {
        for (int row = 0; row < batch.size(); row++) {
          edges().copy(batch, row);
        }
      } else {
        edges.add(batch);
      }
      while (edges().size() > pass.capacity && level < Colouring.MAX_LEVEL) {
        thin();
      }
    }

    /** Doubles the colours. */
    void thin() {
      level++;
      edges = WeightTable.ofDistinct(edges());
      pass.colouring.filter(edges(), level);
    }

    @Override
    public Kept merge(Kept other) {
      if (level < other.level) {
        return other.merge(this);
      }
      selfLoops += other.selfLoops;
      heaviest = heaviest.merge(other.heaviest);
      other.edges().forEachBatch(this::keep);
      return this;
    }

    @Override
    public long bytes() {
      return edges.bytes();
    }

    Rows edges() {
      return edges.rows();
    }

    /** Of all the edges, and not only of those kept. */
    Rows heaviest() {
      return heaviest.prune().inOrder(rank -> true);
    }

    int level() {
      return level;
    }

    Colouring colouring() {
      return pass.colouring;
    }

    long selfLoops() {
      return selfLoops;
    }
  }

  @Override
  public long summaryBytes() {
    return (capacity + 2L * capacity / HEAVY_SHARE) * Rows.rowBytes(2) + colouring.grades().bytes();
  }

  @Override
  public Fold<Kept> start() {
    Kept kept = new Kept(this);
    return Fold.of(kept::add, () -> kept);
  }
}
