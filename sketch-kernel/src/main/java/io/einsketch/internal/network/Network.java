package io.einsketch.internal.network;

import io.einsketch.BadInputException;
import io.einsketch.Method;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Relations over shared indices, whose value is the sum, over all values of the indices, of the
 * product of the relations' weights.
 */
public record Network(List<Relation> relations) {
  /**
   * Normalises operands as in section 4.1 of the paper. A label repeated within an operand selects
   * its diagonal, a label that only one operand has is summed out, and labels shared by the same
   * operands fuse into one index.
   */
  public static Network of(List<Operand> operands) {
    Map<Integer, Set<Integer>> holdersByLabel = new LinkedHashMap<>();
    for (int id = 0; id < operands.size(); id++) {
      for (int label : operands.get(id).labels()) {
        holdersByLabel.computeIfAbsent(label, unused -> new HashSet<>()).add(id);
      }
    }
    Map<Set<Integer>, List<Integer>> labelsByHolders = new LinkedHashMap<>();
    holdersByLabel.forEach(
        (label, holders) -> {
          if (holders.size() > 1) {
            labelsByHolders.computeIfAbsent(holders, unused -> new ArrayList<>()).add(label);
          }
        });
    List<List<Integer>> fused = List.copyOf(labelsByHolders.values());
    if (fused.size() > IndexSet.MAX_INDICES) {
      throw new BadInputException(
          "the join has %d different keys; the limit is %d"
              .formatted(fused.size(), IndexSet.MAX_INDICES));
    }
    return new Network(
        IntStream.range(0, operands.size())
            .mapToObj(id -> relation(id, operands.get(id), fused))
            .toList());
  }

  private static Relation relation(int id, Operand operand, List<List<Integer>> fused) {
    List<Integer> labels = operand.labels();
    IndexSet indices = IndexSet.EMPTY;
    List<int[]> sources = new ArrayList<>();
    for (int index = 0; index < fused.size(); index++) {
      if (labels.containsAll(fused.get(index))) {
        indices = indices.union(IndexSet.of(index));
        sources.add(fused.get(index).stream().mapToInt(labels::indexOf).toArray());
      }
    }
    List<int[]> diagonals = new ArrayList<>();
    for (int column = 0; column < labels.size(); column++) {
      int first = labels.indexOf(labels.get(column));
      if (first < column) {
        diagonals.add(new int[] {first, column});
      }
    }
    return new Relation(id, operand.name(), indices, new KeyLayout(sources, diagonals));
  }

  /** The connected parts. The network's value is the product of theirs. */
  public List<Network> components() {
    List<Network> components = new ArrayList<>();
    List<Relation> remaining = new ArrayList<>(relations);
    while (!remaining.isEmpty()) {
      List<Relation> part = new ArrayList<>(List.of(remaining.remove(0)));
      for (int next = 0; next < part.size(); next++) {
        IndexSet reached = part.get(next).indices();
        List<Relation> neighbours =
            remaining.stream().filter(other -> other.indices().overlaps(reached)).toList();
        part.addAll(neighbours);
        remaining.removeAll(neighbours);
      }
      part.sort(Comparator.comparingInt(Relation::id));
      components.add(new Network(List.copyOf(part)));
    }
    return components;
  }

  public Network without(Relation relation) {
    return new Network(relations.stream().filter(other -> other.id() != relation.id()).toList());
  }

  /** The indices that a relation shares with the others here. */
  public IndexSet sharedIndices(Relation relation) {
    return relation.indices().intersection(Relation.indicesOf(without(relation).relations));
  }

  /**
   * If the relation is an ear, the edge to another relation that has all its shared indices. An ear
   * can be summed into that neighbour without regard to the rest.
   */
  public Optional<Contraction> earEdge(Relation relation) {
    IndexSet shared = sharedIndices(relation);
    return without(relation).relations.stream()
        .filter(other -> other.indices().containsAll(shared))
        .max(Comparator.comparingInt(other -> other.indices().size()))
        .map(host -> new Contraction(relation, host, shared));
  }

  /** What is left when no ear is (GYO reduction): one relation, or the cyclic core. */
  public Network core() {
    return nextEar().map(ear -> without(ear.left()).core()).orElse(this);
  }

  public boolean isAcyclic() {
    return core().relations.size() == 1;
  }

  /** Refuses a cyclic network on behalf of a method that cannot take one. */
  public void requireAcyclic(Method method) {
    if (!isAcyclic()) {
      String cycle =
          core().relations.stream().map(Relation::name).collect(Collectors.joining(", "));
      throw new BadInputException(
          "method %s needs an acyclic join, but %s form a cycle; use auto, sample or convolution"
              .formatted(method, cycle));
    }
  }

  /**
   * This connected network as edges between pairs of relations, at most one per pair: a join tree
   * if it is acyclic. An index of three or more relations takes several edges, which are the
   * paper's virtual copies.
   */
  public List<Contraction> contractions() {
    Optional<Contraction> ear = nextEar();
    if (ear.isPresent()) {
      return Stream.concat(ear.stream(), without(ear.get().left()).contractions().stream())
          .toList();
    }
    List<Contraction> edges = new ArrayList<>();
    for (int left = 0; left < relations.size(); left++) {
      IndexSet unlinked = relations.get(left).indices();
      for (Relation right : relations.subList(left + 1, relations.size())) {
        if (unlinked.overlaps(right.indices())) {
          edges.add(
              new Contraction(relations.get(left), right, unlinked.intersection(right.indices())));
          unlinked = unlinked.minus(right.indices());
        }
      }
    }
    return edges;
  }

  private Optional<Contraction> nextEar() {
    return relations.stream()
        .flatMap(relation -> earEdge(relation).stream())
        .min(Comparator.comparingInt(edge -> edge.left().indices().size()));
  }
}
