package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.PackedRows;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Chooses the rows of a join's two sides that fit a budget and make few enough pairs to test.
 * Operand 0 is the left side and operand 1 the right; each has a key and a content.
 */
public final class PrioritySampler {
  /** About a second's work. */
  private static final double FEW_PAIRS = 2e7;

  /** Testing a pair costs a fraction of reading a row. */
  private static final double PAIRS_PER_ROW = 8;

  /** A sample with fewer rows is too noisy, and an inner join samples both sides in its place. */
  private static final int FEWEST_ALONE = 4096;

  /**
   * A semi or anti join must see the whole right side, so it pays for this many whatever they cost.
   */
  private static final int FEWEST = 256;

  /** Enough to show the values that matter, and small enough to ship with every task. */
  private static final int MAX_WIDTH = 1 << 15;

  /** A sample may have this many rows for each of its pilot's. */
  private static final int ROWS_PER_PILOT_ROW = 32;

  /** A pilot tells nothing of rows whose chance is over this many times what it was there. */
  private static final int PILOT_REACH = 4 * ROWS_PER_PILOT_ROW;

  private static final int LEFT = 0;
  private static final int RIGHT = 1;
  private static final int KEY = 0;
  private static final int CONTENT = 1;

  private final Scanner scanner;
  private final Budget budget;
  private final Matching matching;
  private final int capacity;

  /** By side, and then by column. */
  private final List<CountMin.Frequencies> counts;

  private final double maxPairs;

  /** Scans both sides. */
  public PrioritySampler(Scanner scanner, Budget budget, Matching matching) {
    this.scanner = scanner;
    this.budget = budget;
    this.matching = matching;
    capacity = capacity(budget.bytes());
    int width =
        (int) Math.max(1, Math.min(MAX_WIDTH, budget.bytes() / Double.BYTES / CountMin.DEPTH / 2));
    counts =
        scanner
            .scan(
                Stream.of(
                        side(LEFT, KEY),
                        side(LEFT, CONTENT),
                        side(RIGHT, KEY),
                        side(RIGHT, CONTENT))
                    .map(column -> new CountMinPass(column, budget.seed().child("counts"), width))
                    .toList())
            .stream()
            .map(CountMin::frequencies)
            .toList();
    maxPairs = Math.max(FEW_PAIRS, PAIRS_PER_ROW * (rows(LEFT) + rows(RIGHT)));
  }

  /** The distinct rows of one side that fit in so many bytes. */
  public static int capacity(long bytes) {
    return PackedRows.capacity(bytes, PriorityPass.COLUMNS, false);
  }

  /**
   * Whether so many pairs cost little more than the scan of the rows that they come from. Those may
   * be joined rows, so the tables count too, or joins that each double the rows would all pass.
   */
  public static boolean areModest(
      double pairs, DoubleSupplier inputRows, DoubleSupplier tableRows) {
    return pairs <= FEW_PAIRS
        || (pairs <= PAIRS_PER_ROW * inputRows.getAsDouble()
            && pairs <= PAIRS_PER_ROW * PAIRS_PER_ROW * tableRows.getAsDouble());
  }

  public Draw draw() {
    int smaller = rows(RIGHT) <= rows(LEFT) ? RIGHT : LEFT;
    Side first = survey(smaller);
    if (first.isWhole() && first.pilot.hasOneRowPerKey()) {
      return first.alone(Double.POSITIVE_INFINITY);
    }
    double affordable = first.affordable(0);
    if (Double.isInfinite(affordable)) {
      return first.alone(affordable);
    }
    if (matching != Matching.INNER) {
      Side left = smaller == LEFT ? first : survey(LEFT);
      return left.alone(left.affordable(FEWEST));
    }
    if (affordable >= first.holding(FEWEST_ALONE)) {
      return first.alone(affordable);
    }
    Side second = survey(1 - smaller);
    return smaller == LEFT ? both(first, second) : both(second, first);
  }

  private Draw both(Side left, Side right) {
    for (double count = Math.max(left.size(), right.size()); ; count *= 0.8) {
      double ofLeft = left.holding(count);
      double ofRight = right.holding(count);
      if (pairs(left.pilot.keys(ofLeft), right.pilot.keys(ofRight)) <= maxPairs) {
        return left.limits(ofLeft) || right.limits(ofRight)
            ? both(left.surveyedFor(ofLeft), right.surveyedFor(ofRight))
            : new Draw(left.sample(ofLeft), right.sample(ofRight));
      }
    }
  }

  private static double pairs(Rows left, Rows right) {
    double[] partners = WeightTable.of(left).weightsOf(right);
    return IntStream.range(0, right.size())
        .mapToDouble(row -> partners[row] * right.weights()[row])
        .sum();
  }

  /** Takes a second scan only if a small pilot leaves it open how many rows can be had. */
  private Side survey(int side) {
    int few = Math.max(FEWEST, capacity / ROWS_PER_PILOT_ROW);
    Side found = new Side(side, capacity < rows(side) ? Math.min(few, capacity) : capacity);
    return found.surveyedFor(
        found.pilot.hasOneRowPerKey() ? found.holding(capacity) : found.affordable(0));
  }

  private double rows(int side) {
    return scanner.tally(side(side, KEY)).mass();
  }

  private static Relation side(int side, int... columns) {
    return Relation.ofColumns(side, side == LEFT ? "the left side" : "the right side", columns);
  }

  /** The samples that one side can give, by their thresholds. */
  private final class Side {
    private final int side;
    private final int pilotRows;
    private final Pilot pilot;

    /** The highest threshold that the pilot can judge. */
    private final double reach;

    /** Scans it. The pilot has a seed of its own, so a threshold says nothing of what is drawn. */
    Side(int side, int pilotRows) {
      this.side = side;
      this.pilotRows = pilotRows;
      Priority priority = priority("pilot");
      PriorityPass pass = new PriorityPass(side(side, KEY, CONTENT), priority, pilotRows);
      pilot = new Pilot(priority, scanner.scan(pass).rows());
      reach = PILOT_REACH * pilot.threshold();
    }

    boolean isWhole() {
      return Double.isInfinite(reach);
    }

    /** Whether a threshold might be higher, had the pilot been larger. */
    boolean limits(double threshold) {
      return pilotRows < capacity && !isWhole() && threshold >= reach;
    }

    Side surveyedFor(double threshold) {
      return limits(threshold) ? new Side(side, capacity) : this;
    }

    double size() {
      return Math.min(capacity, pilot.size(reach));
    }

    /** The threshold for so many distinct rows, or for as many as fit. */
    double holding(double rows) {
      return Pilot.highest(reach, other -> pilot.size(other) <= Math.min(rows, capacity));
    }

    /** That for as many as can be tested against the whole other side, but at least a few. */
    double affordable(int fewest) {
      return Math.max(
          holding(fewest),
          Pilot.highest(holding(capacity), other -> pilot.pairs(other) <= maxPairs));
    }

    Optional<Inclusion> sample(double threshold) {
      return Optional.of(new Inclusion(priority("priority"), threshold));
    }

    Draw alone(double threshold) {
      return side == LEFT
          ? new Draw(sample(threshold), Optional.empty())
          : new Draw(Optional.empty(), sample(threshold));
    }

    private Priority priority(String purpose) {
      return new Priority(
          counts.get(2 * side + CONTENT),
          counts.get(2 * (1 - side) + KEY),
          side == LEFT ? matching : Matching.INNER,
          budget.seed().child(purpose).child(side));
    }
  }
}
