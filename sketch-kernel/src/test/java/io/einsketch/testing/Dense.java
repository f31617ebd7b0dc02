package io.einsketch.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.tensor.Tensor;
import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Tensors by their definitions, sharing no arithmetic with the kernel. */
public final class Dense {
  private Dense() {}

  public static Tensor tabulate(ToDoubleFunction<int[]> entry, int... shape) {
    Tensor tensor = Tensor.zeros(shape);
    Arrays.setAll(tensor.values(), position -> entry.applyAsDouble(index(position, shape)));
    return tensor;
  }

  public static int[] index(int position, int[] shape) {
    int[] index = new int[shape.length];
    int rest = position;
    for (int mode = shape.length - 1; mode >= 0; mode--) {
      index[mode] = rest % shape[mode];
      rest /= shape[mode];
    }
    return index;
  }

  /** By a loop over every value of every letter. */
  public static Tensor einsum(String subscripts, Tensor... tensors) {
    String[] terms = subscripts.split(",|->", -1);
    String output = terms[tensors.length];
    String letters =
        (output + String.join("", terms))
            .chars()
            .distinct()
            .mapToObj(Character::toString)
            .collect(Collectors.joining());
    int[] sizes =
        letters
            .chars()
            .map(
                letter ->
                    IntStream.range(0, tensors.length)
                        .filter(id -> terms[id].indexOf(letter) >= 0)
                        .map(id -> tensors[id].size(terms[id].indexOf(letter)))
                        .findFirst()
                        .orElseThrow())
            .toArray();
    double[] products =
        tabulate(
                at ->
                    IntStream.range(0, tensors.length)
                        .mapToDouble(
                            id ->
                                tensors[id].get(
                                    terms[id]
                                        .chars()
                                        .map(letter -> at[letters.indexOf(letter)])
                                        .toArray()))
                        .reduce(1, (a, b) -> a * b),
                sizes)
            .values();
    Tensor sums = Tensor.zeros(Arrays.copyOf(sizes, output.length()));
    int run = products.length / sums.values().length;
    Arrays.setAll(sums.values(), at -> Arrays.stream(products, at * run, (at + 1) * run).sum());
    return sums;
  }

  public static double distance(Tensor one, Tensor other) {
    assertThat(one.shape()).isEqualTo(other.shape());
    return Math.sqrt(
        IntStream.range(0, one.values().length)
            .mapToDouble(at -> Math.pow(one.values()[at] - other.values()[at], 2))
            .sum());
  }

  public static void assertEqual(Tensor actual, Tensor expected) {
    assertThat(distance(actual, expected)).isLessThan(1e-9 * expected.norm());
  }
}
