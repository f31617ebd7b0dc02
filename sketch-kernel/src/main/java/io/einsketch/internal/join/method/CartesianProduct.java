package io.einsketch.internal.join.method;

import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** The Cartesian product of lists. */
public final class CartesianProduct {
  private CartesianProduct() {}

  /** Every way to pick one item of each list. No lists give one empty pick. */
  public static <T> List<List<T>> of(List<? extends Collection<T>> lists) {
    List<List<T>> picks = List.of(List.of());
    for (Collection<T> list : lists) {
      picks =
          picks.stream()
              .flatMap(
                  pick ->
                      list.stream()
                          .map(item -> Stream.concat(pick.stream(), Stream.of(item)).toList()))
              .toList();
    }
    return picks;
  }
}
