package io.einsketch.internal.join.method;

import io.einsketch.internal.core.pass.Scanner;
import io.einsketch.internal.core.pass.Tally;
import io.einsketch.internal.join.interval.Interval;
import io.einsketch.internal.join.network.Network;
import java.util.List;

/**
 * What the scans so far show of a network's weights.
 *
 * @param crossProduct the product of the relations' masses, which no join's magnitude exceeds;
 *     infinite unless every relation was scanned, or one is empty
 */
public record WeightBounds(
    double crossProduct, double largestMass, boolean signed, boolean fractional) {
  public static WeightBounds of(Network network, Scanner scanner) {
    List<Tally> tallies =
        network.relations().stream().filter(scanner::hasScanned).map(scanner::tally).toList();
    double product =
        tallies.size() < network.relations().size()
            ? Double.POSITIVE_INFINITY
            : tallies.stream().mapToDouble(Tally::mass).reduce(1, (a, b) -> a * b);
    return new WeightBounds(
        tallies.stream().anyMatch(tally -> tally.mass() == 0)
            ? 0
            : Math.max(product, Double.MIN_VALUE),
        tallies.stream().mapToDouble(Tally::mass).reduce(0, Math::max),
        tallies.stream().anyMatch(tally -> tally.negativeRows() > 0),
        tallies.stream().anyMatch(Tally::fractional));
  }

  /** No join is negative unless a weight is. */
  public double floor() {
    return signed && crossProduct > 0 ? -crossProduct : 0;
  }

  /** Whole weights have a whole sum. */
  public Interval narrowed(Interval interval) {
    return fractional ? interval : interval.ofWholeNumber();
  }
}
