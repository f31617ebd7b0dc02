package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.PackedRows;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.summary.LowestRows;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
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
    Ranked first = rank(smaller);
    if (first.isAffordableWhole()) {
      return first.alone(first.size());
    }
    if (matching != Matching.INNER) {
      Ranked left = smaller == LEFT ? first : rank(LEFT);
      return left.alone(Math.max(FEWEST, left.affordable()));
    }
    if (first.affordable() >= Math.min(FEWEST_ALONE, first.size())) {
      return first.alone(first.affordable());
    }
    Ranked second = rank(1 - smaller);
    return smaller == LEFT ? both(first, second) : both(second, first);
  }

  private Draw both(Ranked left, Ranked right) {
    int count = Math.max(left.size(), right.size());
    while (pairs(left.keys(count), right.keys(count)) > maxPairs) {
      count = count * 4 / 5;
    }
    return new Draw(Optional.of(left.lowest(count)), Optional.of(right.lowest(count)));
  }

  private static double pairs(Rows left, Rows right) {
    return Arrays.stream(WeightTable.of(left).weightsOf(right)).sum();
  }

  private Ranked rank(int side) {
    Priority priority =
        new Priority(
            counts.get(2 * side + CONTENT),
            counts.get(2 * (1 - side) + KEY),
            side == LEFT ? matching : Matching.INNER,
            budget.seed().child("priority").child(side));
    LowestRows lowest =
        scanner.scan(new PriorityPass(side(side, KEY, CONTENT), priority, capacity)).rows();
    return new Ranked(side, priority, lowest);
  }

  private double rows(int side) {
    return scanner.tally(side(side, KEY)).mass();
  }

  private static Relation side(int side, int... columns) {
    return Relation.ofColumns(side, side == LEFT ? "the left side" : "the right side", columns);
  }

  /** The distinct rows of one side that fit the budget, lowest rank first. */
  private final class Ranked {
    private final int side;
    private final Priority priority;
    private final LowestRows lowest;
    private final Rows rows;

    Ranked(int side, Priority priority, LowestRows lowest) {
      this.side = side;
      this.priority = priority;
      this.lowest = lowest;
      rows = lowest.inOrder(rank -> true);
    }

    int size() {
      return rows.size();
    }

    /** How many of the rows can be tested against the whole other side. */
    int affordable() {
      double pairs = 0;
      for (int row = 0; row < size(); row++) {
        pairs += priority.partners().of(rows.column(KEY)[row]);
        if (pairs > maxPairs) {
          return row;
        }
      }
      return size();
    }

    boolean isAffordableWhole() {
      return lowest.firstRankBeyond(size()).isEmpty()
          && (affordable() == size() || hasOneRowPerKey());
    }

    private boolean hasOneRowPerKey() {
      return WeightTable.of(keys(size())).rows().size() == size();
    }

    Rows keys(int count) {
      Rows keys = new Rows(1, 0);
      IntStream.range(0, Math.min(count, size()))
          .forEach(row -> keys.add(1, rows.column(KEY)[row]));
      return keys;
    }

    Inclusion lowest(int count) {
      OptionalLong beyond = lowest.firstRankBeyond(count);
      return new Inclusion(
          priority,
          beyond.isPresent()
              ? Double.longBitsToDouble(beyond.getAsLong())
              : Double.POSITIVE_INFINITY);
    }

    Draw alone(int count) {
      Optional<Inclusion> sample = Optional.of(lowest(count));
      return side == LEFT ? new Draw(sample, Optional.empty()) : new Draw(Optional.empty(), sample);
    }
  }
}
