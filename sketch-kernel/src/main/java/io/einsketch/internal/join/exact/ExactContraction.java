package io.einsketch.internal.join.exact;

import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.network.Network;
import io.einsketch.internal.join.summary.KeyIndex;
import io.einsketch.internal.join.summary.WeightTable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Contracts sparse tensors exactly with a worst-case-optimal join: it binds one index at a time and
 * intersects the relations that have it. It builds no intermediate results, so its memory is linear
 * in its input.
 */
public final class ExactContraction {
  private final List<IndexSet> shapes;
  private final List<SearchTree> trees;
  private final List<SortedRows> sorted = new ArrayList<>();
  private final KeyIndex[] domains = new KeyIndex[IndexSet.MAX_INDICES];

  /** Sorts the factors' rows. */
  public ExactContraction(List<Factor> factors) {
    shapes = factors.stream().map(Factor::shape).toList();
    List<Rows> tensors = factors.stream().map(Factor::rows).toList();
    IndexSet.unionOf(shapes.stream()).stream().forEach(index -> domains[index] = new KeyIndex(0));
    List<int[][]> encoded = new ArrayList<>();
    List<SearchPlanner.Statistics> statistics = new ArrayList<>();
    for (int relation = 0; relation < shapes.size(); relation++) {
      int[][] columns = encode(shapes.get(relation), tensors.get(relation), domains);
      encoded.add(columns);
      int[] distinct = Arrays.stream(columns).mapToInt(ExactContraction::countDistinct).toArray();
      statistics.add(
          new SearchPlanner.Statistics(
              shapes.get(relation), tensors.get(relation).size(), distinct));
    }
    trees = SearchPlanner.plan(statistics);
    List<Integer> order = trees.stream().flatMap(SearchTree::nodes).map(SearchTree::index).toList();
    for (int relation = 0; relation < shapes.size(); relation++) {
      IndexSet shape = shapes.get(relation);
      int[][] columns = encoded.get(relation);
      List<Integer> levels = order.stream().filter(shape::contains).toList();
      sorted.add(
          SortedRows.sort(
              levels.stream().map(index -> columns[shape.positionOf(index)]).toArray(int[][]::new),
              levels.stream().mapToInt(index -> domains[index].size()).toArray(),
              tensors.get(relation).size()));
    }
  }

  /** Replaces keys by their numbers among their index's values. */
  private static int[][] encode(IndexSet shape, Rows rows, KeyIndex[] domains) {
    int[][] columns = new int[shape.size()][rows.size()];
    shape.stream()
        .forEach(
            index ->
                domains[index].intern(
                    rows.column(shape.positionOf(index)),
                    0,
                    rows.size(),
                    columns[shape.positionOf(index)]));
    return columns;
  }

  private static int countDistinct(int[] numbers) {
    BitSet seen = new BitSet();
    Arrays.stream(numbers).forEach(seen::set);
    return seen.cardinality();
  }

  /** The value of a network, given the rows of its operands. */
  public static double of(Network network, List<Rows> operands) {
    List<Factor> factors = new ArrayList<>();
    for (Relation relation : network.relations()) {
      Rows operand = operands.get(relation.id());
      Rows normalised = new Rows(relation.indices().size(), operand.size());
      relation.layout().apply(operand, normalised);
      factors.add(new Factor(relation.indices(), normalised));
    }
    Rows sum = Factor.contract(factors, IndexSet.EMPTY, Limits.NONE).orElseThrow();
    return sum.size() == 0 ? 0 : sum.weights()[0];
  }

  /** One of the tensors, with the given weights on its rows. */
  public Trie weigh(int relation, double[] weights) {
    return new Trie(sorted.get(relation), weights);
  }

  /**
   * Contracts the tensors, and adds a multiple of the result to a table by the output indices.
   *
   * @return false, leaving the table meaningless, if that takes too many steps
   */
  public boolean addTo(
      WeightTable table, IndexSet outputs, List<Trie> tries, double factor, Limits limits) {
    double scalars =
        IntStream.range(0, shapes.size())
            .filter(relation -> shapes.get(relation).isEmpty())
            .mapToDouble(relation -> tries.get(relation).weights[0])
            .reduce(factor, (a, b) -> a * b);
    Tabulator tabulator = new Tabulator(outputs, domains, table, limits.groups());
    Search search = new Search(shapes, tries, limits.steps());
    search.tabulate(trees, outputs, scalars, tabulator);
    tabulator.flush();
    return !search.gaveUp();
  }
}
