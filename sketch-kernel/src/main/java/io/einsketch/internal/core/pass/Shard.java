package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.KeyLayout;
import io.einsketch.internal.core.relation.Rows;

/** A pass at work on one share of an operand's rows. */
public final class Shard<S extends Summary<S>> {
  private final KeyLayout layout;
  private final Lookups lookups;
  private final Weighting weighting;
  private final Fold<S> fold;
  private final Rows normalised;
  private Tally tally = Tally.EMPTY;

  public Shard(Pass<S> pass) {
    this(pass, Lookups.DIRECT);
  }

  public Shard(Pass<S> pass, Lookups lookups) {
    this.lookups = lookups;
    layout = pass.relation().layout();
    weighting = pass.weighting();
    fold = pass.start(lookups);
    normalised = Rows.batch(pass.relation().indices().size());
  }

  /**
   * Takes up to {@link Rows#BATCH} rows in the operand's own columns, and leaves them unchanged.
   */
  public void add(Rows batch) {
    lookups.project(batch, layout.sources(), normalised);
    weighting.applyTo(normalised);
    layout.dropUnmatched(batch, normalised);
    tally = tally.plus(Tally.of(batch.size(), normalised));
    fold.add(normalised);
  }

  public Scanned<S> finish() {
    return new Scanned<>(fold.finish(), tally);
  }
}
