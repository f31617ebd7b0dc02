package io.einsketch.internal.engine;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.internal.hash.Seed;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.method.paper.PaperMethod;
import io.einsketch.internal.network.Network;
import java.util.List;

/** Turns options into a budget, before any memory is taken. */
final class Sizer {
  private Sizer() {}

  static Budget budget(Network network, Options options) {
    Options sized = options.epsilon().isPresent() ? guaranteed(network, options) : options;
    Budget budget = new Budget(sized.size(), sized.repetitions(), new Seed(sized.seed()));
    long needed = budget.bytes() * network.relations().size();
    if (needed > options.maxMemory()) {
      throw new BadInputException(
          "%d relations at size %d x %d repetitions need %d bytes, and max memory is %d; lower the size or raise max memory"
              .formatted(
                  network.relations().size(),
                  budget.size(),
                  budget.repetitions(),
                  needed,
                  options.maxMemory()));
    }
    return budget;
  }

  /** The errors of disconnected parts compound, so each gets a share of epsilon and delta. */
  private static Options guaranteed(Network network, Options options) {
    PaperMethod method = Engine.paperMethod(options.method());
    List<Network> joins = Engine.joins(network);
    int parts = Math.max(1, joins.size());
    int contractions = joins.stream().mapToInt(join -> join.contractions().size()).max().orElse(1);
    double epsilon = options.epsilon().orElseThrow();
    PaperMethod.Sizing sizing =
        method.sizing(
            contractions,
            Math.expm1(Math.log1p(epsilon) / parts),
            1 - Engine.partConfidence(network, options));
    if (sizing.size() > Budget.MAX_SIZE) {
      throw new BadInputException(
          "epsilon %s needs size %.3g for this join, and the limit is %d; raise epsilon"
              .formatted(epsilon, sizing.size(), Budget.MAX_SIZE));
    }
    return options
        .withSize(Math.max(Budget.MIN_SIZE, (int) sizing.size()))
        .withRepetitions(sizing.repetitions());
  }
}
