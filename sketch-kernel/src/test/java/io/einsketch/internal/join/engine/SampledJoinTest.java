package io.einsketch.internal.join.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.priority.Draw;
import io.einsketch.internal.join.priority.Inclusion;
import io.einsketch.internal.join.priority.Matching;
import io.einsketch.testing.Trials;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Joins on equal keys and a left time before the right one. */
class SampledJoinTest {
  private record Event(long key, long time) {
    long content() {
      return key << 32 | time;
    }

    boolean matches(Event right) {
      return key == right.key && time < right.time;
    }
  }

  private final List<Event> left = events(1);
  private final List<Event> right = events(2);
  private final Map<Long, List<Event>> rightByKey =
      right.stream().collect(Collectors.groupingBy(Event::key));

  /** A few keys are frequent, and so some rows repeat. */
  private static List<Event> events(long seed) {
    Random random = new Random(seed);
    return Stream.generate(
            () -> new Event((long) Math.pow(2000, random.nextDouble()), random.nextInt(100)))
        .limit(1500)
        .toList();
  }

  @ParameterizedTest
  @EnumSource
  void isExactIfASideFits(Matching matching) {
    Estimate estimate = estimate(matching, Options.defaults());

    assertThat(estimate.exact()).isTrue();
    assertThat(estimate.value()).isEqualTo(truth(matching));
  }

  @ParameterizedTest
  @EnumSource
  void aSampleIsUnbiasedAndItsIntervalsHold(Matching matching) {
    double truth = truth(matching);
    List<Estimate> estimates =
        IntStream.range(0, Trials.COVERAGE_SEEDS)
            .mapToObj(seed -> estimate(matching, Options.defaults().withSize(256).withSeed(seed)))
            .toList();

    assertThat(estimates).noneMatch(Estimate::exact);
    new Trials(estimates.stream().mapToDouble(Estimate::value).toArray()).assertMeanIs(truth);
    Trials.assertRateIsAtLeast(
        0.95,
        estimates.stream().filter(one -> one.lower() <= truth && truth <= one.upper()).count(),
        estimates.size());
  }

  private double truth(Matching matching) {
    return switch (matching) {
      case INNER ->
          left.stream().mapToLong(row -> right.stream().filter(row::matches).count()).sum();
      case SEMI -> left.stream().filter(row -> right.stream().anyMatch(row::matches)).count();
      case ANTI -> left.stream().filter(row -> right.stream().noneMatch(row::matches)).count();
    };
  }

  private Estimate estimate(Matching matching, Options options) {
    SampledJoin.Joiner joiner =
        new SampledJoin.Joiner() {
          @Override
          public <T> T join(Draw draw, Function<Runner, T> reader) {
            return reader.apply(new MemoryRunner(List.of(joined(matching, draw)), 3));
          }
        };
    Runner sides = new MemoryRunner(List.of(hashes(left), hashes(right)), 3);
    return new Engine(options)
        .sum(List.of(new SampledJoin(matching, sides, 0, true, joiner)), UnaryOperator.identity())
        .total();
  }

  private static Rows hashes(List<Event> events) {
    Rows rows = new Rows(2, events.size());
    events.forEach(event -> rows.add(1, event.key, event.content()));
    return rows;
  }

  private Rows joined(Matching matching, Draw draw) {
    Rows joined = new Rows(2, 0);
    for (Event row : left) {
      double scale = scale(draw.left(), row);
      if (scale == 0) {
        continue;
      }
      List<Event> matches =
          rightByKey.getOrDefault(row.key, List.of()).stream()
              .filter(other -> row.matches(other) && scale(draw.right(), other) > 0)
              .toList();
      if (matching == Matching.INNER) {
        for (Event other : matches) {
          joined.add(
              scale * scale(draw.right(), other),
              bucket(draw.left(), row),
              bucket(draw.right(), other));
        }
      } else if (matches.isEmpty() == (matching == Matching.ANTI)) {
        joined.add(scale, bucket(draw.left(), row), Inclusion.CERTAIN);
      }
    }
    return joined;
  }

  private static double scale(Optional<Inclusion> side, Event row) {
    return side.map(sample -> sample.scale(row.key, row.content())).orElse(1.0);
  }

  private static int bucket(Optional<Inclusion> side, Event row) {
    return side.map(sample -> sample.bucket(row.content(), scale(side, row)))
        .orElse(Inclusion.CERTAIN);
  }
}
