package io.einsketch.internal.join.method.sample.graph;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.relation.PackedRows;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;
import io.einsketch.internal.join.interval.Grouped;
import io.einsketch.internal.join.interval.SampleEstimate;
import io.einsketch.internal.join.method.Budget;
import io.einsketch.internal.join.method.Capability;
import io.einsketch.internal.join.method.Estimator;
import io.einsketch.internal.join.method.MethodResult;
import io.einsketch.internal.join.method.Request;
import io.einsketch.internal.join.method.sample.SampleEstimator;
import io.einsketch.internal.join.network.Network;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Counts the triangles or the 4-cycles of a graph, each once and without self-loops. It takes a
 * ring of three or four relations that are all the same edges, so they share one sample, which has
 * the budgets of them all.
 *
 * <p>The first scan colours all nodes alike. Unless every edge fits, a second favours the hubs that
 * the first one showed. That is far better where hubs make the cycles, and worse where they do not,
 * so the two estimates are combined.
 *
 * @param directed only for triangles
 * @param cleaned is told what was dropped
 */
public record CycleEstimator(
    boolean directed, Edges edges, boolean oneScan, Consumer<Cleaning> cleaned)
    implements Estimator {
  /** A few nodes can make most of the variance, so its estimate is not taken for the truth. */
  private static final int DEGREES_OF_FREEDOM = 16;

  /** What the rows are. */
  public enum Edges {
    /** Of weight 1, and perhaps given again, the same way round. */
    REPEATED,
    /** Of weight 1, and each given once. */
    SIMPLE,
    /** Each given once. */
    WEIGHTED
  }

  /**
   * What became of the rows of an unweighted graph.
   *
   * @param exact if not, the edges and the repeats come from a sample
   */
  public record Cleaning(long edges, long selfLoops, long repeats, boolean exact) {}

  @Override
  public Set<Capability> capabilities() {
    return EnumSet.of(Capability.CYCLES, Capability.NEGATIVE_WEIGHTS);
  }

  /** One task holds the budgets of all the relations. */
  @Override
  public int workingSpace(Network network) {
    return SampleEstimator.WORKING_SPACE;
  }

  @Override
  public OptionalInt workingSpaceForGrowth() {
    return oneScan ? OptionalInt.empty() : OptionalInt.of(SampleEstimator.WORKING_SPACE);
  }

  @Override
  public MethodResult estimate(Request request) {
    Scanner scanner = request.scanner();
    Budget budget = request.budget();
    int length = request.network().relations().size();
    CycleSearch search = length == 3 ? new Triangles(directed) : new FourCycles();
    Relation relation = request.network().relations().get(1);
    int capacity = PackedRows.capacity(length * budget.bytes(), 2, false);
    boolean weighted = edges == Edges.WEIGHTED;

    Colouring even = Colouring.even(budget.seed().child("colours"));
    ColourPass.Kept first = scanner.scan(new ColourPass(relation, even, capacity, weighted));
    if (!weighted) {
      cleaned.accept(cleaning(first, scanner.tally(relation).rows()));
    }
    SampleEstimate plain = count(first, search, budget);
    if (plain.exact() || oneScan) {
      return SampleEstimator.resultOf(Grouped.ofWhole(plain), "in one scan; ");
    }
    Colouring hubs = Hubs.favouring(first, budget.seed().child("hubs"), capacity, weighted);
    SampleEstimate second =
        count(scanner.scan(new ColourPass(relation, hubs, capacity, weighted)), search, budget);
    // The first sample shows no sign of a heavy edge that it missed.
    return SampleEstimator.resultOf(
        Grouped.ofWhole(weighted ? second : plain.combinedWith(second)), "in two scans; ");
  }

  private Cleaning cleaning(ColourPass.Kept kept, long rows) {
    Rows sample = kept.edges();
    double seen = Vectors.sum(sample.weights(), sample.size()) - sample.size();
    requireSimple(seen > 0 && edges == Edges.SIMPLE);
    long others = rows - kept.selfLoops();
    double colours = Math.scalb(1.0, kept.level());
    // Few repeats are best scaled up themselves. One edge with many copies would mislead that, so
    // the result is held near what the distinct edges show.
    double distinct = sample.size() * colours;
    double margin = 3 * Math.sqrt(distinct * (colours - 1));
    double near = Math.max(distinct - margin, Math.min(distinct + margin, others - seen * colours));
    long left = (long) Math.max(sample.size(), Math.min(others - seen, near));
    return new Cleaning(left, kept.selfLoops(), others - left, kept.level() == 0);
  }

  private static void requireSimple(boolean repeats) {
    if (repeats) {
      throw new BadInputException(
          "the graph is not simple: an edge is given twice, perhaps in reverse; have it cleaned"
              + " instead");
    }
  }

  /** Thins the sample if it needs too many steps. */
  private SampleEstimate count(ColourPass.Kept kept, CycleSearch search, Budget budget) {
    if (edges != Edges.WEIGHTED) {
      Arrays.fill(kept.edges().weights(), 1);
    }
    RankedGraph graph = new RankedGraph(kept.edges(), directed, kept.colouring(), kept.level());
    requireSimple(graph.repeats);
    while (search.steps(graph) > budget.limits().steps() && kept.level() < Colouring.MAX_LEVEL) {
      kept.thin();
      graph = new RankedGraph(kept.edges(), directed, kept.colouring(), kept.level());
    }
    CycleSums sums = search.sum(graph);
    double chance = kept.colouring().leastChance(search.length(), kept.level());
    if (chance == 1) {
      return SampleEstimate.exactly(sums.total());
    }
    Unseen unseen = new Unseen(kept, graph, search);
    return new SampleEstimate(
        sums.total(),
        0,
        Math.max(sums.variance(), unseen.variance(sums.magnitude())),
        DEGREES_OF_FREEDOM,
        chance,
        unseen.typicalHit(),
        new SampleEstimate.Skew(0, sums.magnitude()));
  }
}
