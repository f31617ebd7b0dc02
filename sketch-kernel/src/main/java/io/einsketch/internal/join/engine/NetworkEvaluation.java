package io.einsketch.internal.join.engine;

import io.einsketch.BadInputException;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.join.interval.Evidence;
import io.einsketch.internal.join.interval.Grouped;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.Capability;
import io.einsketch.internal.join.method.Estimator;
import io.einsketch.internal.join.method.Estimators;
import io.einsketch.internal.join.method.MethodResult;
import io.einsketch.internal.join.method.Request;
import io.einsketch.internal.join.method.WeightBounds;
import io.einsketch.internal.join.network.Network;
import java.util.OptionalDouble;
import java.util.function.Function;

/** Estimates a term, part by connected part. */
final class NetworkEvaluation implements Evaluation {
  private final Options options;
  private final Estimator estimator;
  private final BudgetPlanner budgets;
  private Term term;
  private Scanner scanner;
  private Budget budget;
  private Outcome outcome;
  private boolean quick;
  private double shareRead = 1;

  NetworkEvaluation(Term given, Options options) {
    this.options = options;
    term = given;
    quick = options.quick() && term.network().outputs().isEmpty();
    if (term.estimator().isEmpty()) {
      Estimators.requireShape(options.method(), term.network());
    }
    estimator = term.estimator().orElseGet(() -> Estimators.of(options.method()));
    budgets = new BudgetPlanner(term, estimator, options);
    budget = budgets.initial();
    scanner = new Scanner(term.runner());
    try {
      outcome = attempt();
    } catch (BadInputException e) {
      term = term.on(NonFiniteWeights.leftOut(e, term.network(), term.runner(), options));
      scanner = new Scanner(term.runner());
      outcome = attempt();
    }
  }

  @Override
  public Outcome outcome() {
    return scaled(outcome);
  }

  @Override
  public Outcome checkedOutcome() {
    Outcome checked =
        Caveat.of(outcome, term.network(), scanner, term.runner(), options)
            .map(outcome::with)
            .orElse(outcome);
    return scaled(
        isOnlyBounded()
            ? checked.with(Caveat.ofExcess(term.excess().orElseThrow(), isSigned()))
            : checked);
  }

  /** Part of nothing is nothing. */
  @Override
  public boolean isOnlyBounded() {
    return term.excess().isPresent()
        && (isSigned() || !outcome.exact() || !outcome.groups().isZero());
  }

  private boolean isSigned() {
    return WeightBounds.of(term.network(), scanner).signed();
  }

  @Override
  public double shareRead() {
    return shareRead;
  }

  @Override
  public void readWhole() {
    quick = false;
    if (shareRead < 1) {
      outcome = attempt();
    }
  }

  @Override
  public boolean canGrow() {
    return !outcome.exact() && budgets.canGrow(budget);
  }

  @Override
  public void grow(long factor) {
    budget = budgets.grown(budget, factor);
    outcome = attempt();
  }

  @Override
  public Budget budget() {
    return budget;
  }

  @Override
  public String describeLimit() {
    return budgets.describeLimit();
  }

  @Override
  public long rowsRead() {
    return scanner.rowsRead();
  }

  @Override
  public long summaryBytes() {
    return scanner.summaryBytes();
  }

  private Outcome scaled(Outcome unscaled) {
    return term.coefficient() == 1
        ? unscaled
        : unscaled.map(Interval.point(term.coefficient())::times);
  }

  private Outcome attempt() {
    shareRead = 1;
    Request whole =
        new Request(
            term.network(),
            scanner,
            budget,
            budgets.partConfidence(),
            Engine.goal(options),
            budgets.workingSpace(budget),
            quick);
    Outcome product =
        term.network().components().stream()
            .map(part -> estimate(whole.on(part)))
            .reduce((left, right) -> left.times(right, Engine.maxGroups(options)))
            .orElseThrow();
    WeightBounds bounds = WeightBounds.of(term.network(), scanner);
    if (bounds.signed()) {
      Estimators.require(
          options.method(), Capability.NEGATIVE_WEIGHTS, "takes no negative weights");
    }
    return product.exact() ? product : product.map(bounds::narrowed);
  }

  private Outcome estimate(Request request) {
    Network part = request.network();
    MethodResult result =
        part.relations().size() == 1 ? addUp(request) : estimator.estimate(request);
    shareRead = Math.min(shareRead, result.shareRead());
    Grouped<?> evidence = result.evidence();
    Function<Evidence, Interval> intervals = request.intervals();
    if (part.outputs().isEmpty()) {
      return Outcome.of(
          result.method(),
          result.reason(),
          intervals.apply(evidence.whole()),
          request.isExact(evidence.whole()),
          result.worstCaseError());
    }
    GroupTable groups =
        GroupTable.of(
            part.outputs(),
            evidence.keys(),
            group -> intervals.apply(evidence.evidence().apply(group)),
            intervals.apply(evidence.unlisted()));
    // The groups' errors partly cancel, so their total has its own, narrower estimate.
    boolean exact = evidence.whole().exact();
    Interval total =
        exact
            ? Interval.point(groups.sum())
            : result
                .total()
                .map(intervals)
                .orElseGet(() -> estimate(request.on(part.closed())).total());
    return new Outcome(
        result.method(), result.reason(), groups, total, exact, OptionalDouble.empty());
  }

  /** A lone relation has no join key, so no method could do better than the default. */
  private MethodResult addUp(Request request) {
    MethodResult sum = Estimators.of(Method.AUTO).estimate(request);
    return request.network().outputs().isEmpty() && sum.shareRead() == 1
        ? sum.describedAs(
            options.method() == Method.AUTO ? sum.method() : options.method(),
            "there is no join key to sketch")
        : sum;
  }
}
