package io.einsketch.internal.join.explain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.pass.Memory;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.SharedSummaries;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.engine.Engine;
import io.einsketch.internal.join.exact.ExactContraction;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Trials;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FindingsTest {
  /** Counts the rounds and the passes. */
  private static final class Counting implements Runner {
    private final Runner inner;
    private final Memory memory;
    int rounds;
    final List<Pass<?>> passes = new ArrayList<>();

    Counting(Runner inner, long memoryBytes) {
      memory = new Memory(memoryBytes);
      this.inner = inner;
    }

    @Override
    public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
      return new SharedSummaries(
              operand -> new SharedSummaries.Origin(operand, column -> column, 0, List.of(memory)))
          .run(round, this::count);
    }

    private <S extends Summary<S>> List<Scanned<S>> count(List<Pass<S>> round) {
      rounds++;
      passes.addAll(round);
      return inner.run(round);
    }

    @Override
    public double expectedRows(int operand) {
      return inner.expectedRows(operand);
    }
  }

  private static Contractible unitRows(String subscripts, long seed) {
    Contractible example = Contractible.random(subscripts, 9, 4, seed);
    example.tensors().forEach(rows -> Arrays.fill(rows.weights(), 1));
    return example;
  }

  private static List<HotKeys.Hit> hotKeys(Network network, Runner runner, Options options) {
    return new HotKeys(network, options)
        .find(
            Relation.indicesOf(network.relations()),
            Engine.estimate(network, runner, options),
            SharedRounds.of(runner, options));
  }

  private static double trueRows(Contractible example, RelationSet ids) {
    return example.restrictedTo(ids).bruteForce();
  }

  /** Tries every tree of connected sub-joins. */
  private static double fewestRows(Contractible example, RelationSet ids) {
    if (ids.size() == 1) {
      return 0;
    }
    if (example.network().restrictedTo(ids).components().size() > 1) {
      return Double.POSITIVE_INFINITY;
    }
    return trueRows(example, ids)
        + LongStream.range(1, ids.bits())
            .mapToObj(RelationSet::new)
            .filter(ids::containsAll)
            .mapToDouble(left -> fewestRows(example, left) + fewestRows(example, ids.minus(left)))
            .min()
            .orElseThrow();
  }

  @ParameterizedTest
  @ValueSource(strings = {"a,ab,bc,c", "a,a,a,a", "ab,bc,ca,cd,d", "abc,ab,bc,a"})
  void everySubJoinAndTheOrderMatchBruteForce(String subscripts) {
    Contractible example = unitRows(subscripts, 2);
    RelationSet all = example.network().ids();
    Findings findings =
        Findings.of(example.network(), example.runner(), Options.defaults(), List.of(), List.of());

    assertThat(findings.subJoins().estimates())
        .hasSize(
            (int)
                LongStream.rangeClosed(1, all.bits())
                    .filter(
                        ids ->
                            example.network().restrictedTo(new RelationSet(ids)).components().size()
                                == 1)
                    .count())
        .allSatisfy(
            (ids, estimate) -> assertThat(estimate.value()).isEqualTo(trueRows(example, ids)));
    assertThat(findings.subJoins().intermediateRows(findings.cheapest()))
        .isEqualTo(fewestRows(example, all) - trueRows(example, all));
  }

  @Test
  void subJoinsShareRoundsAndMessages() {
    Contractible example = unitRows("a,ab,bc,cd,de,ef,fg,g", 1);
    Counting alone = new Counting(example.runner(), 0);
    Counting together = new Counting(example.runner(), 1 << 20);
    SubJoins subJoins =
        SubJoins.searched(example.network(), new SharedRounds(together, 100), Options.defaults());
    subJoins
        .estimates()
        .keySet()
        .forEach(
            ids -> Engine.estimate(example.network().restrictedTo(ids), alone, Options.defaults()));

    assertThat(subJoins.estimates()).hasSize(36);
    assertThat(together.rounds).isLessThanOrEqualTo(8);
    assertThat(together.passes).doesNotHaveDuplicates().hasSizeLessThan(alone.passes.size());
  }

  @Test
  void beyondTenRelationsTheSearchIsGreedy() {
    Contractible example = unitRows("a,a,a,a,a,a,a,a,a,a,a,a,b", 1);
    Findings findings =
        Findings.of(example.network(), example.runner(), Options.defaults(), List.of(), List.of());
    assertThat(findings.subJoins().isExhaustive()).isFalse();
    assertThat(findings.subJoins().estimates()).hasSizeLessThan(13 * 13);
    assertThat(findings.cheapest().relations().size()).isEqualTo(13);
    assertThat(findings.whole().value())
        .isEqualTo(ExactContraction.of(example.network(), example.tensors()));
  }

  @Test
  @Tag("slow")
  void aPlantedKeyIsFoundAmongManyThatOverflow() {
    SplittableRandom random = new SplittableRandom(1);
    Contractible example =
        Contractible.of(
            "a,ab,b",
            order -> {
              Rows rows = new Rows(order, 0);
              for (int row = 0; row < 6000; row++) {
                long[] keys = random.longs(order, 0, 5000).map(Fingerprints::mix).toArray();
                keys[0] = row % 5 == 0 ? -1 : keys[0];
                rows.add(1, keys);
              }
              return rows;
            });
    Rows middle = example.tensors().get(1);
    double truth =
        ExactContraction.of(
            example.network(),
            List.of(
                example.tensors().get(0),
                middle.where(row -> middle.column(0)[row] == -1),
                example.tensors().get(2)));
    int covered = 0;
    for (int seed = 0; seed < Trials.COVERAGE_SEEDS; seed++) {
      Runner runner = new MemoryRunner(example.tensors(), 3);
      Options options = Options.defaults().withSize(256).withSeed(seed);
      HotKeys.Hit hottest = hotKeys(example.network(), runner, options).get(0);
      assertThat(List.of(hottest.index(), hottest.fingerprint())).containsExactly(0, -1L);
      assertThat(Engine.estimate(example.network(), runner, options).exact()).isFalse();
      covered += hottest.rows().lower() <= truth && truth <= hottest.rows().upper() ? 1 : 0;
    }
    Trials.assertRateIsAtLeast(0.95, covered, Trials.COVERAGE_SEEDS);
  }

  /** More distinct keys than the summary of frequent ones holds, so that it has to drop some. */
  @Test
  void aPlantedKeyOutlastsTheRareOnes() {
    Rows keys = new Rows(1, 0);
    LongStream.range(0, 100_000).forEach(row -> keys.add(1, row % 200 == 0 ? -1 : row));
    Contractible example = Contractible.of("a,a", order -> keys);
    HotKeys.Hit hottest =
        hotKeys(
                example.network(),
                new MemoryRunner(example.tensors(), 2),
                Options.defaults().withSize(256))
            .get(0);
    assertThat(hottest.fingerprint()).isEqualTo(-1);
    assertThat(hottest.rows().value()).isEqualTo(500 * 500);
  }

  /** The planted values come late, when only one row in several is counted. */
  @Test
  void valuesAreFoundInAThinnedCountAndThenCountedExactly() {
    Rows keys = new Rows(1, 0);
    LongStream.range(0, 1_000_000)
        .forEach(row -> keys.add(1, row > 900_000 && row % 64 < 2 ? -1 - row % 64 : row));
    double copies = LongStream.range(900_001, 1_000_000).filter(row -> row % 64 == 0).count();
    Contractible example = Contractible.of("a,a", order -> keys);

    List<HotKeys.Hit> hits = hotKeys(example.network(), example.runner(), Options.defaults());

    assertThat(hits).extracting(HotKeys.Hit::fingerprint).containsExactlyInAnyOrder(-1L, -2L);
    assertExactly(hits.stream().map(HotKeys.Hit::rows).toList(), copies * copies, copies * copies);
  }

  /** With more than 32,768 values a summary drops some, and its relation is read once more. */
  @ParameterizedTest
  @CsvSource({"1000, 1, 2", "100000, 2, 3"})
  void aJoinOnOneKeyTakesOneRoundOrTwo(int values, int rounds, int passes) {
    Rows left = new Rows(1, 0);
    Rows right = new Rows(1, 0);
    LongStream.range(0, values).forEach(key -> left.add(1, key));
    LongStream.range(0, 500).forEach(key -> right.add(1, key));
    LongStream.range(0, 300).forEach(unused -> left.add(1, 7).add(1, 8));
    LongStream.range(0, 40).forEach(unused -> right.add(1, 7));
    Network join = Network.of(List.of(Operand.of("a", 0), Operand.of("b", 0)));
    Runner tables = new MemoryRunner(List.of(left, right), 3);
    Counting counting = new Counting(tables, 1 << 24);
    SharedRounds shared = SharedRounds.of(counting, Options.defaults());
    HotKeys search = new HotKeys(join, Options.defaults());

    List<HotKeys.Hit> hits =
        search.find(IndexSet.of(0), Engine.estimate(join, tables, Options.defaults()), shared);

    assertThat(hits).extracting(HotKeys.Hit::fingerprint).containsExactly(7L, 8L);
    assertExactly(hits.stream().map(HotKeys.Hit::rows).toList(), 301.0 * 41, 301.0);
    assertExactly(search.rowsIn(new RelationSet(1), hits, shared), 301.0, 301.0);
    assertExactly(search.rowsIn(new RelationSet(2), hits, shared), 41.0, 1.0);
    assertThat(counting.rounds).isEqualTo(rounds);
    assertThat(counting.passes).hasSize(passes);
  }

  @ParameterizedTest
  @CsvSource({"3, 2", "0.5, 0.25", "3, -1"})
  void aHotValueHasTheWeightsOfItsRows(double weight, double other) {
    Rows left = new Rows(1, 0);
    Rows right = new Rows(1, 0).add(2, 7);
    LongStream.range(100, 100_000).forEach(key -> left.add(1, key));
    LongStream.range(100, 200).forEach(key -> right.add(1, key));
    LongStream.range(0, 1000).forEach(unused -> left.add(weight, 7).add(other, 7));
    Network join = Network.of(List.of(Operand.of("a", 0), Operand.of("b", 0)));
    Runner tables = new MemoryRunner(List.of(left, right), 3);
    SharedRounds shared = SharedRounds.of(tables, Options.defaults());
    HotKeys search = new HotKeys(join, Options.defaults());

    List<HotKeys.Hit> hits =
        search.find(IndexSet.of(0), Engine.estimate(join, tables, Options.defaults()), shared);

    assertExactly(hits.stream().map(HotKeys.Hit::rows).toList(), 2000 * (weight + other));
    assertExactly(search.rowsIn(new RelationSet(1), hits, shared), 1000 * (weight + other));
  }

  private static void assertExactly(List<Estimate> rows, Double... expected) {
    assertThat(rows)
        .allMatch(Estimate::exact)
        .extracting(Estimate::value)
        .containsExactly(expected);
  }

  /** Both summaries drop the value with 37 rows, which comes first, and keep that with 27. */
  @Test
  void aValueIsNotListedIfOneThatWasMissedMayMakeMoreRows() {
    Rows left = new Rows(1, 0);
    Rows right = new Rows(1, 0).add(1, -1).add(1, -2);
    LongStream.range(0, 37).forEach(unused -> left.add(1, -1));
    for (long row = 0; row < 1_200_000; row++) {
      left.add(1, row);
      right.add(1, row % 500 == 0 ? row : -3 - row);
    }
    LongStream.range(0, 27).forEach(unused -> left.add(1, -2));
    Network join = Network.of(List.of(Operand.of("a", 0), Operand.of("b", 0)));

    assertThat(hotKeys(join, new MemoryRunner(List.of(left, right)), Options.defaults())).isEmpty();
  }

  @Test
  void aFailureEndsEveryEstimate() {
    Contractible example = unitRows("ab,bc,ca", 1);
    assertThatThrownBy(
            () ->
                Findings.of(
                    example.network(),
                    example.runner(),
                    Options.defaults().withMethod(Method.RECURSIVE),
                    List.of(),
                    List.of()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("cycle");
  }

  @Test
  void aDistantFilterDecidesWhichValueIsHottest() {
    Rows facts = new Rows(2, 0);
    LongStream.range(0, 20)
        .forEach(key -> LongStream.range(0, 30 - key).forEach(unused -> facts.add(1, key, key)));
    Rows keys = facts.view(new int[] {0});
    Contractible example =
        new Contractible(
            Contractible.of("a,ab,b", order -> facts).operands(),
            List.of(keys, facts, new Rows(1, 0).add(1, 19)));
    assertThat(hotKeys(example.network(), example.runner(), Options.defaults()))
        .extracting(HotKeys.Hit::fingerprint)
        .containsExactly(19L, 19L);
  }
}
