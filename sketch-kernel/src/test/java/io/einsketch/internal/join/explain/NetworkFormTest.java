package io.einsketch.internal.join.explain;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Options;
import io.einsketch.internal.core.pass.ForwardingRunner;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Runner;
import io.einsketch.internal.core.pass.Scanned;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.testing.Contractible;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class NetworkFormTest {
  private static final int COLUMNS = 3;

  /** Each operand is some columns of one table. */
  private static Runner selfJoin(Contractible example, List<int[]> columns) {
    return new ForwardingRunner(example.runner()) {
      @Override
      public <S extends Summary<S>> List<Scanned<S>> run(List<? extends Pass<S>> round) {
        return delegate.run(round);
      }

      @Override
      public int tableOf(int operand) {
        return 0;
      }

      @Override
      public int columnOf(int operand, int column) {
        return columns.get(operand)[column];
      }
    };
  }

  private static NetworkForm formOf(String edges) {
    Contractible example = Contractible.of(edges, order -> new Rows(order, 0));
    return NetworkForm.of(
        example.network(),
        selfJoin(example, example.operands().stream().map(edge -> new int[] {0, 1}).toList()));
  }

  @Test
  void namesAndOrderDoNotMatter() {
    assertThat(formOf("ab,bc,cd")).isEqualTo(formOf("zx,yz,xw"));
    assertThat(formOf("ab,bc,ca,ad")).isEqualTo(formOf("ce,ab,bc,ca"));
  }

  @Test
  void directionsAndDiagonalsDo() {
    assertThat(
            List.of(
                formOf("ab,bc"),
                formOf("ab,cb"),
                formOf("ba,bc"),
                formOf("bb,bc"),
                formOf("ab,ab"),
                formOf("ab,ba"),
                formOf("ab,bc,ca"),
                formOf("ab,bc,ac")))
        .doesNotHaveDuplicates();
  }

  @Test
  void everySubJoinOfASelfJoinMatchesBruteForce() {
    int reused = 0;
    for (int seed = 0; seed < 200; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      Rows table = new Rows(COLUMNS, 0);
      for (int row = 0; row < 6; row++) {
        table.add(1, random.longs(COLUMNS, 0, 3).toArray());
      }
      Contractible shape = Contractible.anyShape(seed);
      List<int[]> columns =
          shape.tensors().stream()
              .map(rows -> random.ints(rows.arity(), 0, COLUMNS).toArray())
              .toList();
      Contractible example =
          new Contractible(shape.operands(), columns.stream().map(table::view).toList());
      var estimates =
          SubJoins.searched(
                  example.network(),
                  SharedRounds.of(selfJoin(example, columns), Options.defaults()),
                  Options.defaults())
              .estimates();

      estimates.forEach(
          (ids, estimate) ->
              assertThat(estimate.value()).isEqualTo(example.restrictedTo(ids).bruteForce()));
      reused += estimates.size() - (int) estimates.values().stream().distinct().count();
    }
    assertThat(reused).isPositive();
  }
}
