package io.einsketch.internal.join.network;

import java.util.List;

/**
 * A tensor as the user wrote it, with an index label on each key column. Equal labels are summed
 * over together, within a tensor too.
 */
public record Operand(String name, List<Integer> labels) {
  public static Operand of(String name, Integer... labels) {
    return new Operand(name, List.of(labels));
  }
}
