package io.einsketch.internal.join.method.sample.graph;

import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.Vectors;

/** The variance of what a sample may have missed without showing any sign of it. */
final class Unseen {
  private final RankedGraph graph;
  private final CycleSearch search;
  private final Colouring colouring;
  private final int level;
  private final double leastChance;
  private final double typicalWeight;

  /** By node, in the whole graph. */
  private final double[] degrees;

  Unseen(ColourPass.Kept kept, RankedGraph graph, CycleSearch search) {
    this.graph = graph;
    this.search = search;
    colouring = kept.colouring();
    level = kept.level();
    leastChance = colouring.leastChance(search.length(), level);
    typicalWeight = typicalWeight(kept.edges());
    degrees = new double[graph.nodes];
    for (int low = 0; low < graph.nodes; low++) {
      for (int link = graph.firstLink[low]; link < graph.firstLink[low + 1]; link++) {
        int high = graph.higher[link];
        degrees[low] += graph.scale(high) / graph.toss[link];
        degrees[high] += graph.scale(low) / graph.toss[link];
      }
    }
  }

  /** What one more cycle away from the hubs would add. */
  double typicalHit() {
    return typicalCycle() / leastChance;
  }

  /** Takes the sum of the magnitudes of the cycles. */
  double variance(double cycles) {
    // All such cycles may have been missed, however many others were seen.
    double ofTwoHits = 2 * (1 - leastChance) * typicalHit() * typicalHit();
    return Math.max(ofTwoHits, Math.max(ofWorstPair(), ofHeaviestLink(cycles)));
  }

  /** Two hubs that the sample parts may have all their neighbours in common. */
  private double ofWorstPair() {
    double worst = 0;
    double partner = 0;
    for (int node = graph.nodes - 1; node >= 0; node--) {
      double cycles = typicalCycle() * search.mostOnOnePair(Math.min(degrees[node], partner));
      double chance = colouring.chanceOfEdge(graph.grades[node], level);
      worst = Math.max(worst, cycles * cycles * (1 / chance - 1));
      partner = Math.max(partner, degrees[node]);
    }
    return worst;
  }

  /** The heaviest edge may be in as many cycles as an average one, and be kept without any. */
  private double ofHeaviestLink(double cycles) {
    double ends = Vectors.sum(degrees, degrees.length);
    double average = cycles * search.length() / (ends / 2);
    double oneMore = 1 / colouring.chanceOfEdge(0, level);
    double worst = 0;
    for (int low = 0; low < graph.nodes; low++) {
      // The average is far too high once it includes the cycles of such an edge.
      double through =
          Math.min(average, typicalCycle() * search.mostOnOnePair(degrees[low] + oneMore));
      for (int link = graph.firstLink[low]; link < graph.firstLink[low + 1]; link++) {
        double scaled = Math.max(Math.abs(graph.up[link]), Math.abs(graph.down[link]));
        worst = Math.max(worst, through * scaled * graph.toss[link] / typicalWeight);
      }
    }
    return worst * worst;
  }

  private double typicalCycle() {
    return Math.pow(typicalWeight, search.length());
  }

  /** The mean magnitude of the edge that a unit of weight lies in, among those not favoured. */
  private double typicalWeight(Rows sample) {
    double mass = 0;
    double squares = 0;
    for (int row = 0; row < sample.size(); row++) {
      if (colouring.toss() == 1 || colouring.chanceOfToss(sample, row, level) < 1) {
        mass += Math.abs(sample.weights()[row]);
        squares += sample.weights()[row] * sample.weights()[row];
      }
    }
    return mass == 0 ? 1 : squares / mass;
  }
}
