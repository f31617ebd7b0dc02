package io.einsketch.internal.join.method;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.join.exact.ExactContraction;
import io.einsketch.internal.join.method.correlation.CorrelationEstimator;
import io.einsketch.internal.join.method.factored.MessagePassing;
import io.einsketch.internal.join.method.factored.Remainder;
import io.einsketch.internal.join.method.sample.Sampler;
import io.einsketch.internal.join.network.Network;
import io.einsketch.testing.Contractible;
import io.einsketch.testing.Trials;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each method's mean over many seeds, against brute force, with weights of both signs. */
@Tag("slow")
class UnbiasedTest {
  private static Trials overSeeds(int count, int size, ToDoubleFunction<Budget> estimator) {
    return new Trials(
        IntStream.range(0, count)
            .mapToDouble(seed -> estimator.applyAsDouble(new Budget(size, 1, new Seed(seed))))
            .toArray());
  }

  @ParameterizedTest
  @ValueSource(strings = {"a,a", "a,a,a,a", "a,ab,b", "a,ab,bc,c", "ab,a,a,b", "abc,ab,a,c"})
  void correlationAndFactored(String shape) {
    Contractible example = Contractible.random(shape, 30, shape.startsWith("abc") ? 6 : 14, 1);
    double truth = example.bruteForce();
    Network network = example.network();

    new Trials(
            new CorrelationEstimator()
                .sketchAndCombine(
                    network, new Scanner(example.runner()), new Budget(16, 20_000, new Seed(1)))
                .values())
        .assertMeanIs(truth);

    Trials factored =
        overSeeds(
            6000,
            10,
            budget ->
                new MessagePassing(network, new Scanner(example.runner()), budget)
                    .finish()
                    .values()[0]);
    factored.assertMeanIs(truth);
    assertThat(factored.squaredErrors(truth).mean()).as("something was sketched").isGreaterThan(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a,a,a", "a,ab,b", "ab,bc,ca", "ab,bc,cd,da", "abc,abd,acd,bcd"})
  void samples(String shape) {
    int domain = shape.startsWith("a,") ? 150 : shape.startsWith("abc") ? 5 : 14;
    Contractible example = Contractible.random(shape, 250, domain, 1);
    double truth = ExactContraction.of(example.network(), example.tensors());
    Remainder whole = new Remainder(example.network(), Map.of());
    Trials trials =
        overSeeds(
            1000,
            100,
            budget ->
                new Sampler(whole, new Scanner(example.runner()), budget).run().whole().value());
    trials.assertMeanIs(truth);
    assertThat(trials.squaredErrors(truth).mean()).as("something was left out").isGreaterThan(1);
  }
}
