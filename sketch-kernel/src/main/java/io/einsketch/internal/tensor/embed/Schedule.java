package io.einsketch.internal.tensor.embed;

import io.einsketch.internal.core.relation.JoinOrder;
import io.einsketch.internal.tensor.dense.Labelled;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * An embedding applied to a network along its contraction tree. Each merge happens as soon as both
 * its indices are there, and each edge's matrix at a point of its own.
 *
 * @param points for each edge's label, the subtree to whose result its matrix is applied
 */
public record Schedule(Stage embedding, Map<Integer, JoinOrder> points) {
  /** Tries each point in each edge's chain of contractions, and keeps the cheapest. */
  public static Schedule cheapest(Stage embedding, DataNetwork network) {
    DataNetwork blank = network.standIn();
    Map<Integer, JoinOrder> points = new HashMap<>();
    embedding.edges().forEach(edge -> points.put(edge.label(), network.above(edge.label()).get(0)));
    for (Stage.Edge edge : embedding.edges()) {
      List<JoinOrder> path = network.above(edge.label());
      Stream<JoinOrder> chain =
          path.stream()
              .takeWhile(
                  part ->
                      part.equals(path.get(0))
                          || embedding.edges().stream()
                              .noneMatch(
                                  other ->
                                      other.label() != edge.label()
                                          && part.relations()
                                              .overlaps(network.holders(other.label()))));
      points.put(
          edge.label(),
          chain
              .min(
                  Comparator.comparingDouble(
                      point -> {
                        Map<Integer, JoinOrder> trial = new HashMap<>(points);
                        trial.put(edge.label(), point);
                        return new Schedule(embedding, trial).run(blank).operations();
                      }))
              .orElseThrow());
    }
    return new Schedule(embedding, points);
  }

  /** The result has the embedding's label in place of the sketched edges. */
  public Labelled run(DataNetwork network) {
    return run(network, network.tree(), new HashSet<>());
  }

  /** Adds to a set the stages that the result has been through. */
  private Labelled run(DataNetwork network, JoinOrder part, Set<Stage> done) {
    Set<Integer> kept = network.openLabels(part);
    Labelled result;
    if (part.sides().isEmpty()) {
      result = network.tensors().get(part.relation()).summed(kept::contains);
    } else {
      Set<Stage> doneOnRight = new HashSet<>();
      Labelled left = run(network, part.sides().get(0), done);
      Labelled right = run(network, part.sides().get(1), doneOnRight);
      Optional<Merge> across =
          merges(embedding)
              .filter(
                  merge ->
                      (done.contains(merge.left()) && doneOnRight.contains(merge.right()))
                          || (done.contains(merge.right()) && doneOnRight.contains(merge.left())))
              .findFirst();
      result =
          across
              .map(
                  merge ->
                      done.contains(merge.left())
                          ? merge.join(left, right, kept::contains)
                          : merge.join(right, left, kept::contains))
              .orElseGet(() -> left.times(right, kept::contains));
      done.addAll(doneOnRight);
      across.ifPresent(done::add);
    }
    return advance(embedding, result, part, done);
  }

  /** Applies, within one tensor, all of a stage that can be. */
  private Labelled advance(Stage stage, Labelled tensor, JoinOrder part, Set<Stage> done) {
    if (done.contains(stage)) {
      return tensor;
    }
    if (stage instanceof Merge merge) {
      Labelled below =
          advance(merge.right(), advance(merge.left(), tensor, part, done), part, done);
      return done.contains(merge.left()) && done.contains(merge.right()) && done.add(merge)
          ? merge.fold(below)
          : below;
    }
    return part.equals(points.get(stage.label())) && done.add(stage)
        ? stage.within(tensor)
        : tensor;
  }

  private static Stream<Merge> merges(Stage stage) {
    return stage instanceof Merge merge
        ? Stream.of(merges(merge.left()), merges(merge.right()), Stream.of(merge))
            .flatMap(Function.identity())
        : Stream.empty();
  }
}
