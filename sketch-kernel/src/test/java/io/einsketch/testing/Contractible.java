package io.einsketch.testing;

import io.einsketch.internal.core.pass.MemoryRunner;
import io.einsketch.internal.core.relation.RelationSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.network.Operand;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A small network with its data, and its value by brute force. */
public record Contractible(List<Operand> operands, List<Rows> tensors) {
  /** Operands written as in einsum, such as "ab,bc", filled by a function of their order. */
  public static Contractible of(String subscripts, IntFunction<Rows> fill) {
    List<Operand> operands =
        Arrays.stream(subscripts.split(",", -1))
            .map(labels -> new Operand(labels, labels.chars().boxed().toList()))
            .toList();
    return new Contractible(
        operands, operands.stream().map(operand -> fill.apply(operand.labels().size())).toList());
  }

  /** Random rows over a small domain, with repeats, and weights from -1 to 3. */
  public static Contractible random(String subscripts, int rows, int domain, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    return of(
        subscripts,
        order -> {
          Rows tensor = new Rows(order, 0);
          for (int row = 0; row < rows; row++) {
            tensor.add(random.nextDouble(-1, 3), random.longs(order, 0, domain).toArray());
          }
          return tensor;
        });
  }

  /** Up to five operands of order 0 to 3 over five labels: every normalisation turns up. */
  public static Contractible anyShape(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<String> operands = new ArrayList<>();
    for (int count = random.nextInt(1, 6); count > 0; count--) {
      int order = new int[] {0, 1, 1, 2, 2, 2, 2, 2, 3, 3}[random.nextInt(10)];
      operands.add(
          random.ints(order, 'a', 'f').mapToObj(Character::toString).collect(Collectors.joining()));
    }
    return random(String.join(",", operands), 7, 3, seed);
  }

  public Network network() {
    return Network.of(operands);
  }

  public Contractible restrictedTo(RelationSet ids) {
    return new Contractible(
        ids.stream().mapToObj(operands::get).toList(),
        ids.stream().mapToObj(tensors::get).toList());
  }

  public MemoryRunner runner() {
    return new MemoryRunner(tensors);
  }

  /** Nested loops over the rows, sharing no code with the kernel's contraction. */
  public double bruteForce() {
    return bruteForce(List.of()).getOrDefault(List.of(), 0.0);
  }

  /** The same, by the values of some labels. */
  public Map<List<Long>, Double> bruteForce(List<Integer> outputs) {
    Map<List<Long>, Double> sums = new HashMap<>();
    extend(
        0,
        Map.of(),
        1,
        (bound, product) ->
            sums.merge(outputs.stream().map(bound::get).toList(), product, Double::sum));
    return sums;
  }

  private void extend(
      int operand,
      Map<Integer, Long> bound,
      double product,
      BiConsumer<Map<Integer, Long>, Double> sink) {
    if (operand == operands.size()) {
      sink.accept(bound, product);
      return;
    }
    Rows rows = tensors.get(operand);
    List<Integer> labels = operands.get(operand).labels();
    for (int row = 0; row < rows.size(); row++) {
      Map<Integer, Long> extended = new HashMap<>(bound);
      boolean agrees = true;
      for (int column = 0; column < labels.size(); column++) {
        Long earlier = extended.put(labels.get(column), rows.column(column)[row]);
        agrees &= earlier == null || earlier == rows.column(column)[row];
      }
      if (agrees) {
        extend(operand + 1, extended, product * rows.weights()[row], sink);
      }
    }
  }

  /** The product of the tensors' squared Frobenius norms. */
  public double squaredNorms() {
    double product = 1;
    for (Rows rows : tensors) {
      Map<List<Long>, Double> entries = new HashMap<>();
      IntStream.range(0, rows.size())
          .forEach(
              row ->
                  entries.merge(
                      IntStream.range(0, rows.arity())
                          .mapToObj(column -> rows.column(column)[row])
                          .toList(),
                      rows.weights()[row],
                      Double::sum));
      product *= entries.values().stream().mapToDouble(entry -> entry * entry).sum();
    }
    return product;
  }
}
