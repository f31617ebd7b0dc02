package io.einsketch.internal.join.priority;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.testing.Trials;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PrioritySamplerTest {
  private static final int SIZE = 8192;
  private static final int CAPACITY = PrioritySampler.capacity(budget(0).bytes());
  private static final int PILOT = CAPACITY / 32;
  private static final double MAX_PAIRS = 2e7;

  @Test
  void aSmallPilotFindsTheSampleThatFillsTheBudget() {
    Rows side = side(100_000, row -> row / 3, row -> row);
    Scanner scanner = new Scanner(new MemoryRunner(List.of(side, side), 3));

    Draw draw = new PrioritySampler(scanner, budget(0), Matching.INNER).draw();

    assertThat((double) kept(side, draw.right().orElseThrow()).count())
        .isCloseTo(CAPACITY, within(5 * CAPACITY * Math.sqrt(1.0 / PILOT + 1.0 / CAPACITY)));
    // Two counts of each side, and one pilot.
    assertThat(scanner.rowsRead()).isEqualTo(5L * side.size());
  }

  /** With one key, the whole of one side would make too many pairs with all rows of the other. */
  @ParameterizedTest
  @ValueSource(ints = {1, 1000})
  void distinctRowsThatOverflowThePilotButFitAreAllTaken(int keys) {
    Rows side = side(100_000, row -> row % keys, row -> row % 4000);

    assertThat(draw(side, 0).isComplete()).isTrue();
  }

  @Test
  void aFewRowsWithVeryManyPartnersAreWithinTheLimitOnPairs() {
    Rows left = side(400_000, row -> row < 200_000 ? 0 : row, row -> row);
    Rows right = side(200_000, row -> row < 150 ? 0 : row + 200_000, row -> row);
    Scanner scanner = new Scanner(new MemoryRunner(List.of(left, right), 3));

    Draw draw = new PrioritySampler(scanner, budget(0), Matching.INNER).draw();

    double hotLeft = draw.left().map(some -> hot(left, some)).orElse(200_000L);
    assertThat(hotLeft * hot(right, draw.right().orElseThrow())).isLessThan(MAX_PAIRS);
  }

  /** Every row has one key, and matches the right rows that come after it. */
  @Test
  void samplesOfBothSidesAreUnbiasedAndTheirIntervalsHold() {
    int rows = 16_000;
    Rows side = side(rows, row -> 0, row -> row);
    double truth = rows * (rows - 1.0) / 2;

    List<Interval> found =
        IntStream.range(0, Trials.COVERAGE_SEEDS)
            .mapToObj(seed -> earlierPairs(rows, draw(side, seed)))
            .toList();

    new Trials(found.stream().mapToDouble(Interval::value).toArray()).assertMeanIs(truth);
    Trials.assertRateIsAtLeast(
        0.95,
        found.stream().filter(one -> one.lower() <= truth && truth <= one.upper()).count(),
        found.size());
  }

  private static Interval earlierPairs(int rows, Draw draw) {
    Inclusion left = draw.left().orElseThrow();
    Inclusion right = draw.right().orElseThrow();
    int buckets = Inclusion.BUCKETS + 1;
    double[] earlier = new double[buckets];
    double[][] sums = new double[buckets][buckets];
    for (int row = 0; row < rows; row++) {
      double scale = right.scale(0, row);
      for (int bucket = 0; scale > 0 && bucket < buckets; bucket++) {
        sums[bucket][right.bucket(row, scale)] += earlier[bucket] * scale;
      }
      earlier[left.bucket(row, left.scale(0, row))] += left.scale(0, row);
    }

    Rows joined = new Rows(2, 0);
    for (int cell = 0; cell < buckets * buckets; cell++) {
      joined.add(sums[cell / buckets][cell % buckets], cell / buckets, cell % buckets);
    }
    Fold<BucketPass.Sums> fold = BucketPass.withGroups(0).start();
    joined.forEachBatch(fold::add);
    return BucketEstimate.of(fold.finish(), draw, true).total().interval(0.95);
  }

  private static Draw draw(Rows side, int seed) {
    Scanner scanner = new Scanner(new MemoryRunner(List.of(side, side), 3));
    return new PrioritySampler(scanner, budget(seed), Matching.INNER).draw();
  }

  private static Budget budget(int seed) {
    return new Budget(SIZE, 5, new Seed(seed));
  }

  private static Rows side(int size, IntUnaryOperator key, IntUnaryOperator content) {
    Rows rows = new Rows(2, size);
    IntStream.range(0, size)
        .forEach(row -> rows.add(1, key.applyAsInt(row), content.applyAsInt(row)));
    return rows;
  }

  private static IntStream kept(Rows side, Inclusion sample) {
    return IntStream.range(0, side.size())
        .filter(row -> sample.scale(side.column(0)[row], side.column(1)[row]) > 0);
  }

  private static long hot(Rows side, Inclusion sample) {
    return kept(side, sample).filter(row -> side.column(0)[row] == 0).count();
  }
}
