package io.einsketch.tensor;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;

/** How to find a CP decomposition. Immutable: each {@code with} method returns a changed copy. */
public final class CpOptions {
  private final int rank;
  private OptionalInt size = OptionalInt.empty();
  private long seed = Options.defaults().seed();
  private int starts = 3;
  private int maxSweeps = 500;
  private double tolerance = 1e-7;
  private DoubleConsumer progress = error -> {};

  private CpOptions(int rank) {
    this.rank = rank;
  }

  public static CpOptions ofRank(int rank) {
    if (rank < 1) {
      throw new BadInputException("rank must be at least 1, not " + rank);
    }
    return new CpOptions(rank);
  }

  /** Of each least-squares problem's sketch; by default 8 x order x rank, and at least 200. */
  public CpOptions withSize(int newSize) {
    return changed(
        newSize > 0, "size must be above 0", copy -> copy.size = OptionalInt.of(newSize));
  }

  /** The source of the Gaussians and the starts. */
  public CpOptions withSeed(long newSeed) {
    return changed(true, "", copy -> copy.seed = newSeed);
  }

  /** Random starts, of which the best is kept; 3 by default. */
  public CpOptions withStarts(int count) {
    return changed(count > 0, "starts must be above 0", copy -> copy.starts = count);
  }

  /** From each start; 500 by default. */
  public CpOptions withMaxSweeps(int count) {
    return changed(count > 0, "max sweeps must be above 0", copy -> copy.maxSweeps = count);
  }

  /** A start ends when a sweep changes the relative error by no more than this; 1e-7 by default. */
  public CpOptions withTolerance(double change) {
    return changed(change >= 0, "tolerance must not be below 0", copy -> copy.tolerance = change);
  }

  /** Is told the relative error after each sweep, as far as the sketch shows it. */
  public CpOptions withProgress(DoubleConsumer listener) {
    return changed(true, "", copy -> copy.progress = listener);
  }

  public int rank() {
    return rank;
  }

  /**
   * For a tensor of an order. Each mode's sketch raises the squared error by rank / size or more.
   */
  public int size(int order) {
    return size.orElse((int) Math.min(Integer.MAX_VALUE, Math.max(200, 8L * order * rank)));
  }

  public long seed() {
    return seed;
  }

  public int starts() {
    return starts;
  }

  public int maxSweeps() {
    return maxSweeps;
  }

  public double tolerance() {
    return tolerance;
  }

  public DoubleConsumer progress() {
    return progress;
  }

  private CpOptions changed(boolean valid, String otherwise, Consumer<CpOptions> change) {
    if (!valid) {
      throw new BadInputException(otherwise);
    }
    CpOptions copy = new CpOptions(rank);
    copy.size = size;
    copy.seed = seed;
    copy.starts = starts;
    copy.maxSweeps = maxSweeps;
    copy.tolerance = tolerance;
    copy.progress = progress;
    change.accept(copy);
    return copy;
  }
}
