package io.einsketch.internal.engine;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.internal.hash.Seed;
import io.einsketch.internal.interval.Interval;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.method.paper.PaperMethod;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.pass.Heap;
import java.util.List;
import java.util.Locale;

/** Turns options into budgets, before any memory is taken. */
record Sizer(Network network, Options options, Heap heap) {
  /**
   * A task's peak, in budgets: an exact table with its index while both double, then the sketch
   * that it turns into and its copy for the wire.
   */
  private static final int SKETCH_WORKING_SPACE = 8;

  /** The same for a sample, whose candidates each have a rank, a weight and a slot in an index. */
  private static final int SAMPLE_WORKING_SPACE = 24;

  /** When noise hides the answer it also hides how much more is needed, so growth goes in steps. */
  private static final int MAX_BLIND_GROWTH = 16;

  Budget initial() {
    Options sized = options.epsilon().isPresent() ? guaranteed() : options;
    int size =
        sized
            .size()
            .orElse(Math.max(Budget.MIN_SIZE, Math.min(Budget.DEFAULT_SIZE, largestSize())));
    Budget budget = new Budget(size, sized.repetitions(), new Seed(sized.seed()));
    int relations = network.relations().size();
    if (budget.bytes() * relations > options.maxMemory()) {
      throw new BadInputException(
          "%d relations at size %d x %d repetitions need %d bytes, and max memory is %d; lower the size or raise max memory"
              .formatted(
                  relations,
                  size,
                  budget.repetitions(),
                  budget.bytes() * relations,
                  options.maxMemory()));
    }
    return budget;
  }

  /** The largest size that max memory allows. */
  int largestSize() {
    long bytesPerBucket = (long) network.relations().size() * options.repetitions() * Double.BYTES;
    return (int) Math.min(Budget.MAX_SIZE, options.maxMemory() / bytesPerBucket);
  }

  /** The largest size that we choose ourselves, which has to fit the real heap too. */
  int largestGrownSize() {
    boolean sampled = network.components().stream().anyMatch(part -> !part.closed().isAcyclic());
    return Math.min(
        largestSize(), sizeInHeap(sampled ? SAMPLE_WORKING_SPACE : SKETCH_WORKING_SPACE));
  }

  boolean hasRoomToSample(Budget budget) {
    return budget.size() <= Math.max(initial().size(), sizeInHeap(SAMPLE_WORKING_SPACE));
  }

  /** What {@link #largestGrownSize} is bound by. */
  String describeLimit() {
    return largestGrownSize() < largestSize() ? "what the heap holds" : "max memory";
  }

  private int sizeInHeap(int workingSpace) {
    // A summary on the wire takes up to a quarter of what it took to build.
    long bytes =
        Math.min(
            heap.taskBytes() / workingSpace,
            heap.resultBytes() / Math.max(network.relations().size(), workingSpace / 4));
    return (int) Math.min(Budget.MAX_SIZE, bytes / options.repetitions() / Double.BYTES);
  }

  /**
   * A power-of-two multiple of the size that should reach a relative error: noise falls as its
   * root.
   */
  static long sizeFor(int size, Interval interval, double relativeError) {
    double growth =
        interval.resolved()
            ? Math.pow(interval.relativeError() / relativeError, 2)
            : MAX_BLIND_GROWTH;
    return (long) size
        * Long.highestOneBit(2 * (long) Math.ceil(Math.min(growth, Budget.MAX_SIZE)) - 1);
  }

  /** The confidence that each connected part needs, if all are to hold together. */
  double partConfidence() {
    return 1 - (1 - options.confidence()) / Math.max(1, joins().size());
  }

  /** The errors of disconnected parts compound, so each gets a share of epsilon and delta. */
  private Options guaranteed() {
    if (options.relativeError().isPresent()) {
      throw new BadInputException(
          "epsilon and relative error both choose the size; give one of them");
    }
    PaperMethod method =
        PaperMethod.of(options.method())
            .orElseThrow(
                () ->
                    new BadInputException(
                        "epsilon needs method convolution or recursive; for "
                            + options.method()
                            + ", ask for a relative error"));
    int contractions =
        joins().stream().mapToInt(join -> join.contractions().size()).max().orElse(1);
    double epsilon = options.epsilon().orElseThrow();
    double share = Math.expm1(Math.log1p(epsilon) / Math.max(1, joins().size()));
    PaperMethod.Sizing sizing = method.sizing(contractions, share, 1 - partConfidence());
    if (sizing.size() > Budget.MAX_SIZE) {
      throw new BadInputException(
          String.format(
              Locale.ROOT,
              "epsilon %s needs size %.3g for this join, and the limit is %d; raise epsilon",
              epsilon,
              sizing.size(),
              Budget.MAX_SIZE));
    }
    return options
        .withSize(Math.max(Budget.MIN_SIZE, (int) sizing.size()))
        .withRepetitions(sizing.repetitions());
  }

  /** The connected parts that are more than a sum over one relation. */
  private List<Network> joins() {
    return network.components().stream().filter(part -> part.relations().size() > 1).toList();
  }
}
