package io.einsketch.internal.join.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.einsketch.BadInputException;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.hash.Fingerprints;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.exact.Factor;
import io.einsketch.internal.join.exact.Limits;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.summary.WeightTable;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Joins;
import io.einsketch.testing.Trials;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class GroupsEngineTest {
  private static Result evaluate(
      Contractible example, String outputs, Runner runner, Options options, long slices) {
    Network network = Network.of(example.operands(), outputs.chars().boxed().toList());
    return new Engine(options)
        .evaluate(
            Term.of(network, runner)
                .withSlices(
                    relation -> relation.indices().overlaps(network.outputs()) ? slices : 1));
  }

  private static Map<List<Long>, Interval> byKey(GroupTable table) {
    return IntStream.range(0, table.size())
        .boxed()
        .collect(
            Collectors.toMap(
                group -> Stream.of(table.keys().columns()).map(column -> column[group]).toList(),
                table::interval));
  }

  @Property(tries = 400, seed = "5")
  void anyPartialContractionIsExactWhenItFits(@ForAll long seed) {
    Contractible example = Contractible.anyShape(seed);
    Random random = new Random(seed);
    List<Integer> labels =
        example.operands().stream()
            .flatMap(operand -> operand.labels().stream())
            .distinct()
            .filter(label -> random.nextInt(5) < 2)
            .collect(Collectors.toCollection(ArrayList::new));
    Collections.shuffle(labels, random);
    Result result =
        evaluate(
            example,
            labels.stream().map(Character::toString).collect(Collectors.joining()),
            new MemoryRunner(example.tensors(), 2),
            Options.defaults(),
            7);

    Map<List<Long>, Double> truth = example.bruteForce(labels);
    Map<List<Long>, Interval> found = byKey(result.groups());
    assertThat(result.total().exact()).isTrue();
    Stream.concat(truth.keySet().stream(), found.keySet().stream())
        .forEach(
            key ->
                assertThat(found.getOrDefault(key, Interval.point(0)).value())
                    .isCloseTo(truth.getOrDefault(key, 0.0), within(1e-7)));
  }

  /** Labels g and h take 4 values, and the others are too many for the budget. */
  private static Contractible large(String subscripts, int domain) {
    SplittableRandom random = new SplittableRandom(3);
    Iterator<String> terms = List.of(subscripts.split(",", -1)).iterator();
    return Contractible.of(
        subscripts,
        order -> {
          String term = terms.next();
          Rows rows = new Rows(order, 0);
          for (int row = 0; row < 1500; row++) {
            rows.add(
                1,
                term.chars()
                    .mapToLong(
                        label -> {
                          double skewed = Math.pow(random.nextDouble(), 2);
                          // Close keys would fit.
                          return label >= 'g'
                              ? (long) (4 * skewed)
                              : Fingerprints.mix((long) (domain * skewed));
                        })
                    .toArray());
          }
          return rows;
        });
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      value = {
        "ag,ah gh 900 AUTO",
        "ag,ah gh 900 CONVOLUTION",
        "ag,ah hg 900 RECURSIVE",
        "ag,ab,bh gh 200 AUTO",
        "ag,abh,b gh 20 RECURSIVE",
        "abg,bc,ca g 70 AUTO",
        "abg,bc,ca g 8 CONVOLUTION",
        "ag,a,bh,b gh 900 CONVOLUTION"
      })
  @Tag("slow")
  void eachGroupsIntervalHoldsItsTruth(
      String subscripts, String outputs, int domain, Method method) {
    Contractible example = large(subscripts, domain);
    Map<List<Long>, Interval> truth =
        byKey(evaluate(example, outputs, example.runner(), Options.defaults(), 4).groups());
    int seeds = Trials.COVERAGE_SEEDS;
    Map<List<Long>, Integer> covered = new HashMap<>();
    int resolved = 0;
    for (int seed = 0; seed < seeds; seed++) {
      Result result =
          evaluate(
              example,
              outputs,
              example.runner(),
              Options.defaults().withMethod(method).withSize(256).withSeed(seed),
              4);
      assertThat(result.total().exact()).isFalse();
      Map<List<Long>, Interval> found = byKey(result.groups());
      truth.forEach(
          (key, exact) -> {
            Interval interval = found.getOrDefault(key, result.groups().unlisted());
            covered.merge(
                key,
                interval.lower() <= exact.value() && exact.value() <= interval.upper() ? 1 : 0,
                Integer::sum);
          });
      resolved += found.get(Collections.nCopies(outputs.length(), 0L)).resolved() ? 1 : 0;
    }
    assertThat(covered)
        .hasSize((int) Math.pow(4, outputs.length()))
        .allSatisfy((key, count) -> Trials.assertRateIsAtLeast(0.95, count, seeds));
    assertThat(resolved).as("the largest group stands clear of the noise").isGreaterThan(seeds / 2);
  }

  /** Three relations overflow, so most groups meet a few heavy rows and none of the light ones. */
  @Test
  void smallGroupsOwnUpToWhatTheSampleMissed() {
    SplittableRandom random = new SplittableRandom(1);
    Contractible example = Contractible.of("ag,ab,bh", order -> new Rows(order, 0));
    for (int row = 0; row < 4000; row++) {
      example.tensors().get(0).add(1, row, row % 12);
      example
          .tensors()
          .get(1)
          .add(random.nextDouble(1, 2), random.nextInt(4000), random.nextInt(4000));
      example.tensors().get(2).add(1, row, row % 11);
    }
    Map<List<Long>, Interval> truth =
        byKey(evaluate(example, "gh", example.runner(), Options.defaults(), 12).groups());
    int seeds = Trials.COVERAGE_SEEDS;
    // Groups share a sample, so each seed is one trial, of one group.
    long covered =
        IntStream.range(0, seeds)
            .filter(
                seed -> {
                  GroupTable groups =
                      evaluate(
                              example,
                              "gh",
                              example.runner(),
                              Options.defaults().withSize(512).withSeed(seed),
                              12)
                          .groups();
                  List<Long> key = List.of(seed % 12L, seed % 11L);
                  Interval interval = byKey(groups).getOrDefault(key, groups.unlisted());
                  return interval.lower() <= truth.get(key).value()
                      && truth.get(key).value() <= interval.upper();
                })
            .count();
    Trials.assertRateIsAtLeast(0.95, covered, seeds);
  }

  @ParameterizedTest
  @EnumSource(names = {"CONVOLUTION", "RECURSIVE"})
  void aGroupIsTheFullContractionOfItsSlices(Method method) {
    Contractible example = large("ag,abh,b", 20);
    Options options = Options.defaults().withMethod(method).withSize(64);
    Result result = evaluate(example, "gh", new MemoryRunner(example.tensors(), 3), options, 4);
    Rows first = example.tensors().get(0);
    Rows second = example.tensors().get(1);
    Runner slices =
        new MemoryRunner(
            List.of(
                first.where(row -> first.column(1)[row] == 2),
                second.where(row -> second.column(2)[row] == 1),
                example.tensors().get(2)));

    assertThat(byKey(result.groups()).get(List.of(2L, 1L)).value())
        .isPositive()
        .isCloseTo(
            Engine.estimate(example.network(), slices, options).value(), withinPercentage(1e-7));
  }

  @ParameterizedTest
  @EnumSource(names = {"AUTO", "CONVOLUTION"})
  void groupsGrowUntilEachIsTightOrMemoryEnds(Method method) {
    Rows grouped = new Rows(2, 0);
    Rows keys = new Rows(1, 0);
    for (int key = 0; key < 100_000; key++) {
      grouped.add(1, Fingerprints.mix(key), key % 10 == 0 ? 1 : 0);
      keys.add(1, Fingerprints.mix(key));
    }
    Contractible example = Contractible.of("ag,a", order -> order == 2 ? grouped : keys);
    Options wanted = Options.defaults().withMethod(method).withSize(256).withRelativeError(0.1);

    Result grown = evaluate(example, "g", example.runner(), wanted, 2);
    assertThat(grown.total().size()).isGreaterThan(256);
    assertThat(grown.total().suggestedSize()).isEmpty();
    assertThat(byKey(grown.groups()))
        .hasSize(2)
        .allSatisfy((key, group) -> assertThat(group.relativeError()).isLessThanOrEqualTo(0.1));

    Result stopped =
        evaluate(
            example,
            "g",
            example.runner(),
            wanted.withRelativeError(0.001).withMaxMemory(1 << 19),
            2);
    assertThat(stopped.total().reason()).contains("stopped at max memory");
    assertThat(stopped.total().suggestedSize().orElseThrow()).isGreaterThan(stopped.total().size());
  }

  /** Its weights go to one relation alone. */
  @Test
  void aSmallEarFiltersEveryRelationThatHasItsKey() {
    Rows small = new Rows(1, 0).add(3, Fingerprints.mix(7));
    Rows pairs = new Rows(2, 0);
    Rows facts = new Rows(3, 0);
    for (int row = 0; row < 20_000; row++) {
      long a = Fingerprints.mix(row % 100);
      pairs.add(1, a, row / 100 % 2);
      facts.add(1, a, Fingerprints.mix(row), row % 2);
    }
    Rows keys = WeightTable.of(facts.view(new int[] {1})).rows();
    Iterator<Rows> next = List.of(small, pairs, facts, keys).iterator();
    Contractible example = Contractible.of("a,ag,abh,b", order -> next.next());
    Result result = evaluate(example, "gh", example.runner(), Options.defaults().withSize(256), 2);
    assertThat(result.total().exact()).isTrue();
    assertThat(result.total().value()).isEqualTo(3 * 200 * 200);
  }

  @Test
  void groupsThatCancelDoNotMakeTheirCrossProductExact() {
    Rows cancelling = new Rows(1, 0).add(1, 0).add(-1, 1);
    Contractible noisy = Joins.UNIFORM_PAIR.example();
    Iterator<Rows> next =
        List.of(cancelling, noisy.tensors().get(0), noisy.tensors().get(1)).iterator();
    Contractible example = Contractible.of("g,a,a", order -> next.next());
    assertThat(
            evaluate(example, "g", example.runner(), Options.defaults().withSize(64), 2)
                .total()
                .exact())
        .isFalse();
  }

  @Test
  void aProductOfDenseMatricesTakesCubicTime() {
    Rows ones = new Rows(2, 0);
    IntStream.range(0, 400).forEach(entry -> ones.add(1, entry / 20, entry % 20));
    List<Factor> chain =
        IntStream.range(0, 5).mapToObj(id -> new Factor(new IndexSet(3L << id), ones)).toList();
    IndexSet ends = IndexSet.of(0).union(IndexSet.of(5));
    Limits cubic = new Limits(3 * 20 * 20 * 20, 400);
    Rows product = Factor.contract(Factor.reduce(chain, ends, cubic), ends, cubic).orElseThrow();
    assertThat(Arrays.copyOf(product.weights(), product.size()))
        .hasSize(400)
        .containsOnly(Math.pow(20, 4));
  }

  @ParameterizedTest
  @EnumSource(names = {"AUTO", "CONVOLUTION", "RECURSIVE"})
  void tooManyGroupsAreRefused(Method method) {
    Contractible example = large("ag,bg", 900);
    assertThatThrownBy(
            () ->
                evaluate(
                    example,
                    "ab",
                    example.runner(),
                    Options.defaults().withMethod(method).withMaxMemory(1 << 20),
                    900))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("groups")
        .hasMessageContaining("raise max memory");
  }
}
