package io.einsketch.internal.join.exact;

import io.einsketch.internal.core.relation.IndexSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One run of a {@link SearchTree} over tries. */
final class Search {
  private final List<IndexSet> shapes;
  private final List<Trie> tries;

  /** For each relation, its trie's current node below each number of bound indices. */
  private final int[][] paths;

  /** For each index, how many times it has been bound. */
  private final long[] bindings = new long[IndexSet.MAX_INDICES];

  /** For each index, its current value. */
  private final int[] bound = new int[IndexSet.MAX_INDICES];

  private long stepsLeft;

  Search(List<IndexSet> shapes, List<Trie> tries, long maxSteps) {
    this.shapes = shapes;
    this.tries = tries;
    this.stepsLeft = maxSteps;
    paths = shapes.stream().map(shape -> new int[shape.size() + 1]).toArray(int[][]::new);
  }

  /**
   * Lists the bindings of the indices that have an output at or below them, and sums over the
   * others. Meaningless once {@link #gaveUp}.
   */
  void tabulate(List<SearchTree> trees, IndexSet outputs, double factor, Tabulator sink) {
    Step[] listed =
        trees.stream()
            .flatMap(SearchTree::nodes)
            .filter(node -> node.reaches(outputs))
            .map(node -> new Step(node, outputs))
            .toArray(Step[]::new);
    double product =
        trees.stream()
            .filter(tree -> !tree.reaches(outputs))
            .mapToDouble(tree -> new Step(tree, outputs).sum())
            .reduce(factor, (a, b) -> a * b);
    list(listed, 0, product, sink);
  }

  private void list(Step[] steps, int position, double product, Tabulator sink) {
    if (product == 0) {
      return;
    }
    if (position == steps.length) {
      sink.add(bound, product);
      return;
    }
    Step step = steps[position];
    Cursor shortest = step.open();
    for (int node = shortest.next; node < shortest.end && stepsLeft >= 0; node++) {
      list(steps, position + 1, product * step.bind(shortest, node), sink);
    }
  }

  boolean gaveUp() {
    return stepsLeft < 0;
  }

  /** One relation's part in binding one index. */
  private final class Cursor {
    final Trie trie;
    final int[] path;
    final int level;
    final boolean last;
    int start = -1;
    int next;
    int end;

    /** How often in a row the same children were opened. */
    int repeats;

    /** By value, for children that are probed again and again. Stale entries fail a check. */
    int[] table = {};

    Cursor(int relation, IndexSet bound) {
      trie = tries.get(relation);
      path = paths[relation];
      level = shapes.get(relation).intersection(bound).size();
      last = level == shapes.get(relation).size() - 1;
    }

    void open() {
      next = trie.firstChild[level][path[level]];
      end = trie.firstChild[level][path[level] + 1];
      repeats = next == start ? repeats + 1 : 0;
      start = next;
      if (level > 0 && repeats == patience()) {
        table = table.length > 0 ? table : new int[trie.largest[level] + 1];
        for (int node = start; node < end; node++) {
          table[trie.values[level][node]] = node;
        }
      }
    }

    /** Filling the table costs about as much as this many rounds of searching. */
    int patience() {
      return 1 + (end - start) / 16;
    }

    boolean isTabled() {
      return level == 0 || repeats >= patience();
    }

    /** What it costs to try each of these values, and search the other cursors for them. */
    long cost() {
      return (level > 0 && isTabled() ? 4L : 1L) * (end - start);
    }

    /** Moves to a value, and gives the factor that this adds to a product; zero if it is absent. */
    double moveTo(int value) {
      int node;
      if (level == 0) {
        node = trie.firstLevelNode(value);
      } else if (isTabled()) {
        node = value < table.length ? table[value] : Trie.NONE;
        node = node >= start && node < end && trie.values[level][node] == value ? node : Trie.NONE;
      } else {
        next = trie.seek(level, next, end, value);
        node = next < end && trie.values[level][next] == value ? next : Trie.NONE;
      }
      if (node == Trie.NONE) {
        return 0;
      }
      path[level + 1] = node;
      return last ? trie.weights[node] : 1;
    }
  }

  /** The sum over one index and all below it. */
  private final class Step {
    private final int index;
    private final Cursor[] cursors;
    private final Step[] children;
    private final @Nullable Memo memo;

    /** Leaves out the subtrees that have an output. */
    Step(SearchTree tree, IndexSet outputs) {
      index = tree.index();
      cursors =
          tree.holders().stream()
              .map(relation -> new Cursor(relation, tree.context()))
              .toArray(Cursor[]::new);
      children =
          tree.children().stream()
              .filter(child -> !child.reaches(outputs))
              .map(child -> new Step(child, outputs))
              .toArray(Step[]::new);
      memo = tree.reaches(outputs) ? null : memoFor(tree);
    }

    double sum() {
      if (memo == null) {
        return intersect();
      }
      return memo.holdsCurrent() ? memo.current() : memo.remember(intersect());
    }

    private double intersect() {
      Cursor shortest = open();
      double sum = 0;
      for (int node = shortest.next; node < shortest.end && stepsLeft >= 0; node++) {
        sum += bind(shortest, node);
      }
      return sum;
    }

    /** Gives the cursor whose values are cheapest to try. */
    Cursor open() {
      Cursor shortest = cursors[0];
      for (Cursor cursor : cursors) {
        cursor.open();
        if (cursor.cost() < shortest.cost()) {
          shortest = cursor;
        }
      }
      stepsLeft -= shortest.end - shortest.next;
      return shortest;
    }

    /** Gives the product of the weights that a value completes and of the sums below it. */
    double bind(Cursor shortest, int node) {
      int value = shortest.trie.values[shortest.level][node];
      shortest.next = node;
      double product = 1;
      for (int i = 0; i < cursors.length && product != 0; i++) {
        product *= cursors[i].moveTo(value);
      }
      bound[index] = value;
      bindings[index]++;
      for (int i = 0; i < children.length && product != 0; i++) {
        product *= children[i].sum();
      }
      return product;
    }
  }

  /**
   * A subtree's sum can be reused when its context is the outermost indices, which change seldom,
   * plus indices that one trie node stands for. The memo is then no larger than that trie.
   */
  private @Nullable Memo memoFor(SearchTree tree) {
    IndexSet inner = tree.context();
    int outer = 0;
    while (outer < tree.ancestors().size() && inner.contains(tree.ancestors().get(outer))) {
      inner = inner.minus(IndexSet.of(tree.ancestors().get(outer++)));
    }
    if (outer == tree.ancestors().size()) {
      return null;
    }
    for (int relation : tree.nodes().flatMap(node -> node.holders().stream()).toList()) {
      IndexSet shape = shapes.get(relation);
      if (shape.containsAll(inner)) {
        int epochIndex = outer == 0 ? Memo.NO_INDEX : tree.ancestors().get(outer - 1);
        return new Memo(relation, shape.intersection(tree.context()).size(), epochIndex);
      }
    }
    return null;
  }

  /** Sums by trie node, each valid until the last of the outermost indices is bound again. */
  private final class Memo {
    static final int NO_INDEX = -1;

    private final int[] path;
    private final int level;
    private final int epochIndex;
    private final double[] sums;
    private final long[] epochs;

    Memo(int relation, int level, int epochIndex) {
      this.path = paths[relation];
      this.level = level;
      this.epochIndex = epochIndex;
      sums = new double[tries.get(relation).weights.length];
      epochs = new long[sums.length];
    }

    boolean holdsCurrent() {
      return epochs[path[level]] == epoch();
    }

    double current() {
      return sums[path[level]];
    }

    double remember(double sum) {
      epochs[path[level]] = epoch();
      sums[path[level]] = sum;
      return sum;
    }

    private long epoch() {
      return epochIndex == NO_INDEX ? 1 : bindings[epochIndex];
    }
  }
}
