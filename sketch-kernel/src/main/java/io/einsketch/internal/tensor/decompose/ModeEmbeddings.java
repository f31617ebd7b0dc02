package io.einsketch.internal.tensor.decompose;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.tensor.dense.Labelled;
import io.einsketch.internal.tensor.dense.Memory;
import io.einsketch.internal.tensor.embed.Gaussian;
import io.einsketch.internal.tensor.embed.Merge;
import io.einsketch.internal.tensor.embed.Stage;
import io.einsketch.tensor.Tensor;
import java.io.Serializable;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The embedding of each mode's least-squares problem, as in F.2. That of mode n joins a chain over
 * the modes before n to one over those after it, and the chains share their stages. Mode k has
 * label k.
 *
 * @param before by mode, for each mode but the first
 * @param after by mode, for each mode but the last
 */
public record ModeEmbeddings(
    List<Stage.Edge> edges,
    Map<Integer, Stage> before,
    Map<Integer, Stage> after,
    List<Stage> wholes)
    implements Serializable {
  public static ModeEmbeddings of(int[] shape, int size, Seed seed) {
    int last = shape.length - 1;
    List<Stage.Edge> edges =
        IntStream.rangeClosed(0, last)
            .mapToObj(
                mode -> Stage.Edge.of(mode, shape[mode], size, seed.child("edge").child(mode)))
            .toList();
    Map<Integer, Stage> before = new HashMap<>(Map.of(1, edges.get(0)));
    Map<Integer, Stage> after = new HashMap<>(Map.of(last - 1, edges.get(last)));
    for (int step = 2; step <= last; step++) {
      before.put(
          step,
          Merge.split(
              requireNonNull(before.get(step - 1)),
              edges.get(step - 1),
              size,
              1,
              seed.child("before").child(step)));
      after.put(
          last - step,
          Merge.split(
              requireNonNull(after.get(last - step + 1)),
              edges.get(last - step + 1),
              size,
              1,
              seed.child("after").child(step)));
    }
    List<Stage> wholes =
        IntStream.rangeClosed(0, last)
            .mapToObj(
                mode ->
                    Stream.of(before, after)
                        .flatMap(chain -> Stream.ofNullable(chain.get(mode)))
                        .sorted(Comparator.comparingInt(stage -> -stage.edges().size()))
                        .reduce(
                            (left, right) ->
                                Merge.split(left, right, size, 1, seed.child("whole").child(mode)))
                        .orElseThrow())
            .toList();
    Gaussian.requireRoom(wholes.stream());
    return new ModeEmbeddings(edges, before, after, wholes);
  }

  /** Line 5 of Algorithm 2: for each mode, a matrix with a column for each of its indices. */
  public List<Tensor> rightHandSides(Tensor tensor) {
    int order = edges.size();
    Labelled whole = Labelled.of(tensor, Labelled.range(0, order));
    double peak =
        wholes.stream()
            .mapToDouble(stage -> stage.within(whole.standIn()).peak())
            .max()
            .orElseThrow();
    Memory.require(2 * peak, "sketching " + tensor, "lower the size, or give it as a DataFrame");
    Tensor[] sides = new Tensor[order];
    // Each mode starts from the longer of its chains, which the one before it has nearly applied.
    Labelled prefix = whole;
    Labelled suffix = whole;
    for (int step = 1; step < order; step++) {
      prefix = extend(requireNonNull(before.get(step)), prefix);
      if (2 * step >= order) {
        sides[step] = finish(step, prefix, after.get(step));
      }
    }
    for (int step = order - 2; step >= 0; step--) {
      suffix = extend(requireNonNull(after.get(step)), suffix);
      if (2 * step < order) {
        sides[step] = finish(step, suffix, before.get(step));
      }
    }
    return List.of(sides);
  }

  /** Applies the last link of a chain to a tensor that has been through the others. */
  private static Labelled extend(Stage chain, Labelled tensor) {
    return chain instanceof Merge link
        ? link.fold(link.right().within(tensor))
        : chain.within(tensor);
  }

  private Tensor finish(int mode, Labelled tensor, @Nullable Stage otherChain) {
    Stage whole = wholes.get(mode);
    return (otherChain == null ? tensor : ((Merge) whole).fold(otherChain.within(tensor)))
        .in(whole.label(), mode);
  }
}
