package io.einsketch.internal.method.sample;

import io.einsketch.internal.network.IndexSet;
import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.Fold;
import io.einsketch.internal.pass.Pass;
import io.einsketch.internal.tensor.PackedRows;
import io.einsketch.internal.tensor.Rows;
import io.einsketch.internal.tensor.Summary;
import io.einsketch.internal.tensor.WeightTable;
import java.util.Arrays;
import java.util.List;

/**
 * Samples a relation.
 *
 * @param profiles what makes a row important; with none, the lottery alone decides
 * @param bytes the most that the sample may take
 */
record SamplePass(Intake intake, Lottery lottery, List<Profile> profiles, long bytes)
    implements Pass<SamplePass.Candidates> {
  private static final int TIE_BREAK_BITS = 44;

  /**
   * The rows that may end up in the sample: those with the best tickets, and the most important.
   */
  record Candidates(IndexSet shape, long maxBytes, LowestRows lucky, LowestRows important)
      implements Summary<Candidates> {
    /** More rows fit if they turn out to have one weight. */
    Sample select() {
      Sample bare = select(PackedRows.capacity(maxBytes, shape.size(), true));
      return bare.packed().bytes() <= maxBytes
          ? bare
          : select(PackedRows.capacity(maxBytes, shape.size(), false));
    }

    /** The lottery gets at most three quarters of the room, and important rows get what is left. */
    private Sample select(int capacity) {
      if (lucky.firstRankBeyond(capacity).isEmpty()) {
        return Sample.whole(shape, lucky.inOrder(ticket -> true));
      }
      boolean stratified = important.firstRankBeyond(0).isPresent();
      long firstLoser =
          lucky.firstRankBeyond(stratified ? capacity - capacity / 4 : capacity).orElseThrow();
      int level = Math.min(Long.numberOfLeadingZeros(firstLoser), Lottery.MAX_LEVEL);
      Rows winners = lucky.inOrder(ticket -> Lottery.wins(ticket, level));
      long firstLight = important.firstRankBeyond(capacity - winners.size()).orElse(Long.MAX_VALUE);
      WeightTable kept = WeightTable.of(important.inOrder(rank -> rank < firstLight));
      int heavy = kept.rows().size();
      kept.addNew(winners);
      return Sample.of(shape, kept.rows(), heavy, level);
    }

    @Override
    public Candidates merge(Candidates other) {
      return new Candidates(
          shape, maxBytes, lucky.merge(other.lucky), important.merge(other.important));
    }

    /** What is kept is only known once it is selected, and is accounted for then. */
    @Override
    public long bytes() {
      return 0;
    }
  }

  @Override
  public Relation relation() {
    return intake.relation();
  }

  /** Each candidate has a rank and a weight, and there are 13 for every 8 that fit. */
  @Override
  public long summaryBytes() {
    return 5 * bytes;
  }

  @Override
  public Fold<Candidates> start() {
    IndexSet shape = intake.shape();
    int capacity = PackedRows.capacity(bytes, shape.size(), true);
    LowestRows lucky = new LowestRows(shape.size(), capacity);
    // The lottery fills at least three eighths of the room.
    LowestRows important = new LowestRows(shape.size(), capacity - capacity * 3 / 8);
    return intake.into(
        rows -> {
          lucky.add(rows, lottery.tickets(shape, rows));
          if (!profiles.isEmpty()) {
            important.add(rows, lightness(rows));
          }
        },
        () -> new Candidates(shape, bytes, lucky.prune(), important.prune()));
  }

  /** Ranks rows by the product of their degrees, greatest first, and ties by a separate lottery. */
  private long[] lightness(Rows rows) {
    long[] ranks = new long[rows.size()];
    profiles.forEach(profile -> profile.addTo(ranks, intake.shape(), rows));
    long[] ties = lottery.branch("ties", 0).tickets(intake.shape(), rows);
    Arrays.setAll(
        ranks,
        row -> (ranks[row] << TIE_BREAK_BITS) | (ties[row] >>> (Long.SIZE - TIE_BREAK_BITS)));
    return ranks;
  }
}
