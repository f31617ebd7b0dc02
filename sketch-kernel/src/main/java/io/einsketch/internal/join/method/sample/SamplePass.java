package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.PackedRows;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.LowestRows;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;

/**
 * Samples a relation by hash, and keeps its most important rows for certain.
 *
 * @param profiles what makes a row important
 * @param bytes the most that the sample may take
 */
record SamplePass(SamplerInput input, SamplingHash samplingHash, List<Profile> profiles, long bytes)
    implements Pass<SamplePass.Candidates> {
  private static final int TIE_BREAK_BITS = 44;

  /**
   * The rows that may end up in the sample: those with the lowest hashes, and the most important.
   */
  record Candidates(IndexSet shape, long maxBytes, LowestRows lowest, LowestRows important)
      implements Summary<Candidates> {
    /** More rows fit if their keys and weights turn out to be narrow. */
    Sample select() {
      Sample bare = select(PackedRows.capacity(maxBytes, shape.size(), true));
      return bare.packed().bytes() <= maxBytes
          ? bare
          : select(PackedRows.capacity(maxBytes, shape.size(), false));
    }

    /**
     * Rows kept by hash get at most three quarters of the room, and important rows get what is
     * left.
     */
    private Sample select(int capacity) {
      if (lowest.firstRankBeyond(capacity).isEmpty()) {
        return Sample.whole(shape, lowest.inOrder(hash -> true));
      }
      long firstLeftOut = lowest.firstRankBeyond(capacity - capacity / 4).orElseThrow();
      int level = Math.min(Long.numberOfLeadingZeros(firstLeftOut), SamplingHash.MAX_LEVEL);
      Rows byHash = lowest.inOrder(hash -> SamplingHash.isKept(hash, level));
      long firstLight = important.firstRankBeyond(capacity - byHash.size()).orElse(Long.MAX_VALUE);
      WeightTable kept = WeightTable.of(important.inOrder(rank -> rank < firstLight));
      int heavy = kept.rows().size();
      kept.addNew(byHash);
      return Sample.of(shape, kept.rows(), heavy, level);
    }

    @Override
    public Candidates merge(Candidates other) {
      return new Candidates(
          shape, maxBytes, lowest.merge(other.lowest), important.merge(other.important));
    }

    /** What is kept is only known once it is selected, and is accounted for then. */
    @Override
    public long bytes() {
      return 0;
    }
  }

  @Override
  public Relation relation() {
    return input.relation();
  }

  /** Each candidate has a rank and a weight, and there are 13 for every 8 that fit. */
  @Override
  public long summaryBytes() {
    return 5 * bytes;
  }

  @Override
  public Fold<Candidates> start() {
    IndexSet shape = input.shape();
    int capacity = PackedRows.capacity(bytes, shape.size(), true);
    LowestRows lowest = new LowestRows(shape.size(), capacity);
    // Rows kept by hash fill at least three eighths of the room.
    LowestRows important = new LowestRows(shape.size(), capacity - capacity * 3 / 8);
    return input.into(
        rows -> {
          lowest.add(rows, samplingHash.hashes(shape, rows));
          important.add(rows, lightness(rows));
        },
        () -> new Candidates(shape, bytes, lowest.prune(), important.prune()));
  }

  /** Ranks rows by the product of their degrees, greatest first, and ties by a separate hash. */
  private long[] lightness(Rows rows) {
    long[] ranks = new long[rows.size()];
    profiles.forEach(profile -> profile.addTo(ranks, input.shape(), rows));
    long[] ties = samplingHash.branch("ties", 0).hashes(input.shape(), rows);
    Arrays.setAll(
        ranks,
        row -> (ranks[row] << TIE_BREAK_BITS) | (ties[row] >>> (Long.SIZE - TIE_BREAK_BITS)));
    return ranks;
  }
}
