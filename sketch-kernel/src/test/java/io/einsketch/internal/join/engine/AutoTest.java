package io.einsketch.internal.join.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.pass.ForwardingRunner;
import io.einsketch.internal.core.pass.Heap;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.exact.ExactContraction;
import io.einsketch.internal.join.network.Operand;
import io.einsketch.testing.Contractible;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class AutoTest {
  /** Room for 640 scattered keys, or 426 pairs. */
  private static final Options SMALL = Options.defaults().withSize(256);

  /** With keys that are scattered, as those of strings are. */
  private static Rows rows(int count, LongUnaryOperator... columns) {
    return closeRows(
        count,
        Arrays.stream(columns)
            .map(column -> column.andThen(Fingerprints::mix))
            .toArray(LongUnaryOperator[]::new));
  }

  private static Rows closeRows(int count, LongUnaryOperator... columns) {
    Rows rows = new Rows(columns.length, 0);
    LongStream.range(0, count)
        .forEach(
            row ->
                rows.add(
                    1,
                    Arrays.stream(columns).mapToLong(column -> column.applyAsLong(row)).toArray()));
    return rows;
  }

  private static Estimate estimate(Options options, String shape, Rows... tensors) {
    Iterator<Rows> next = List.of(tensors).iterator();
    Contractible example = Contractible.of(shape, order -> next.next());
    return Engine.estimate(example.network(), example.runner(), options);
  }

  private static void assertExactly(Estimate estimate, double value) {
    assertThat(estimate.exact()).as(estimate.reason()).isTrue();
    assertThat(estimate.value()).isEqualTo(value);
  }

  @Test
  void aMessageIsExactUpToTheBytesOfItsSketch() {
    Options factored = SMALL.withMethod(Method.FACTORED);
    Estimate fits = estimate(factored, "a,a", rows(5000, i -> i), rows(640, i -> i));
    assertExactly(fits, 640);
    assertThat(fits.sketchBytes()).isEqualTo(256 * 5 * 8 + 8);
    assertThat(estimate(factored, "a,a", rows(5000, i -> i), rows(641, i -> i)).exact()).isFalse();
  }

  @Test
  void closeKeysStayExactFarBeyondThat() {
    Estimate estimate =
        estimate(
            SMALL,
            "a,ab,b",
            closeRows(70_000, i -> i),
            closeRows(200_000, i -> i / 2, i -> i % 9000),
            closeRows(30_000, i -> i / 10));
    // Of the first 140,000 rows, 16 runs of 3,000 have a b that the last relation has ten times.
    assertExactly(estimate, 16 * 3000 * 10);
    assertThat(estimate.rowsRead()).isEqualTo(300_000);
  }

  @Test
  void aCycleTakesOneScanUnlessAValueIsHeavy() {
    Rows first = rows(20_000, i -> i / 100, i -> i % 100);
    Rows second = rows(30_000, i -> i % 100, i -> i / 100);
    Rows third = rows(60_000, i -> i / 200, i -> i % 200);
    Estimate even = estimate(SMALL, "ab,bc,ca", first, second, third);
    assertThat(even.exact()).isFalse();
    assertThat(even.rowsRead()).isEqualTo(110_000);

    third.add(1e6, Fingerprints.mix(5), Fingerprints.mix(5));
    assertThat(estimate(SMALL, "ab,bc,ca", first, second, third).rowsRead()).isEqualTo(220_002);
  }

  @ParameterizedTest
  @CsvSource({
    "AUTO, 1e12, 1e7, 65536, 1",
    "AUTO, 1e12, 3e7, 65536, 4",
    "AUTO, 1e12, 1e12, 65536, 8",
    "AUTO, 1e12, 1e12, 500, 2",
    "AUTO, 1e18, 1e18, 65536, 1",
    "FACTORED, 1e12, 1e12, 65536, 1"
  })
  void theDefaultSizeGrowsWithTheSecondLargestRelationWithinTheHeap(
      Method method, double largest, double second, long heapMebibytes, int times) {
    Contractible example = Contractible.random("a,a", 5, 3, 1);
    Runner runner =
        new ForwardingRunner(example.runner()) {
          @Override
          public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
            return delegate.run(round);
          }

          @Override
          public double expectedRows(int operand) {
            return operand == 0 ? largest : second;
          }

          @Override
          public Heap heap() {
            return new Heap(heapMebibytes << 20, heapMebibytes << 20);
          }
        };
    Options options = Options.defaults().withMethod(method);
    assertThat(Engine.estimate(example.network(), runner, options).size())
        .isEqualTo(times * 262_144);
    assertThat(Engine.estimate(example.network(), runner, options.withSize(99)).size())
        .isEqualTo(99);
  }

  @Test
  void aSmallRelationOfAStarMakesTheLargeOnesFit() {
    Estimate estimate =
        estimate(
            SMALL,
            "a,a,a,a",
            rows(9000, i -> i),
            rows(8000, i -> i / 2),
            rows(100, i -> 3 * i),
            rows(7000, i -> i));
    assertExactly(estimate, 200);
    assertThat(estimate.rowsRead()).isEqualTo(24_100);
  }

  @Test
  void anEarThatOverflowedIsScannedAgainOnceItIsSureToFit() {
    assertExactly(
        estimate(
            SMALL.withMethod(Method.FACTORED),
            "a,a,a",
            rows(1000, i -> i),
            rows(2000, i -> i % 10),
            rows(3000, i -> i)),
        2000);
  }

  @Test
  void aLargeRelationWithFewKeysIsFoundOut() {
    Estimate estimate = estimate(SMALL, "a,a", rows(5000, i -> i), rows(9000, i -> i % 3));
    assertExactly(estimate, 9000);
    assertThat(estimate.method()).isEqualTo(Method.SAMPLE);
    assertThat(estimate.reason()).contains("too noisy");
  }

  @Test
  void aSelectiveEarMakesACycleExact() {
    Rows grid = rows(10_000, i -> i / 100, i -> i % 100);
    assertExactly(
        estimate(
            SMALL,
            "ab,bc,ca,a,b,c",
            grid,
            grid,
            grid,
            rows(2, i -> i),
            rows(3, i -> i),
            rows(4, i -> i)),
        24);
  }

  @Test
  void aCycleIsNotFooledByOneHeavyRow() {
    Rows edges = rows(10_000, i -> i / 100, i -> i % 100).add(1000, -1, -1);
    for (int seed = 0; seed < 10; seed++) {
      // The other triangles, a million, are all that is left to chance.
      assertThat(estimate(SMALL.withSeed(seed), "ab,bc,ca", edges, edges, edges).value())
          .isBetween(1e9, 1.01e9);
    }
  }

  @Test
  void noRowsIsNotConfusedWithNoise() {
    Estimate hidden = estimate(SMALL, "a,a", rows(50_000, i -> i), rows(60_000, i -> -1 - i));
    assertThat(hidden.exact()).isFalse();
    assertThat(hidden.resolved()).isFalse();
    assertThat(hidden.upper()).isPositive();

    assertExactly(estimate(SMALL, "a,a", rows(500, i -> i), rows(60_000, i -> -1 - i)), 0);
    assertExactly(
        estimate(
            SMALL,
            "a,ab,b",
            rows(500, i -> i),
            rows(60_000, i -> -1 - i, i -> i),
            rows(5000, i -> i)),
        0);
  }

  @ParameterizedTest
  @EnumSource(names = {"AUTO", "CONVOLUTION"})
  void growsUntilTheIntervalIsTightOrMemoryEnds(Method method) {
    Rows keys = rows(200_000, i -> i);
    Options wanted = SMALL.withMethod(method).withRelativeError(0.02);

    Estimate grown = estimate(wanted, "a,a", keys, keys);
    assertThat(grown.size()).isGreaterThan(256);
    assertThat(grown.upper()).isLessThanOrEqualTo(1.02 * grown.value());
    assertThat(grown.suggestedSize()).isEmpty();

    Estimate stopped =
        estimate(
            wanted.withRelativeError(0.002).withMaxMemory(2 * 1000 * 5 * 8), "a,a", keys, keys);
    assertThat(stopped.size()).isEqualTo(1000);
    assertThat(stopped.reason()).contains("stopped at max memory");
    assertThat(stopped.suggestedSize().orElseThrow()).isGreaterThan(1000);
  }

  /** Shapes of every kind, in so little room that tables overflow and ears are scanned again. */
  @Property(tries = 400, seed = "6")
  void whatItCallsExactIsExact(@ForAll long seed) {
    String shape =
        Contractible.anyShape(seed).operands().stream()
            .map(Operand::name)
            .collect(Collectors.joining(","));
    SplittableRandom random = new SplittableRandom(seed);
    Contractible example =
        Contractible.of(
            shape,
            order ->
                Contractible.random(
                        "abc".substring(0, order),
                        random.nextInt(1, 80),
                        random.nextInt(2, 25),
                        random.nextLong())
                    .tensors()
                    .get(0));
    double truth = ExactContraction.of(example.network(), example.tensors());

    Estimate estimate =
        Engine.estimate(
            example.network(),
            example.runner(),
            Options.defaults().withSize(16).withRepetitions(2));

    assertThat(estimate.value()).isFinite().isBetween(estimate.lower(), estimate.upper());
    if (estimate.exact()) {
      assertThat(estimate.value()).isCloseTo(truth, within(1e-9 * (1 + Math.abs(truth))));
    }
  }
}
