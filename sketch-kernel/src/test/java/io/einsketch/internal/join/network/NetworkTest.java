package io.einsketch.internal.join.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.einsketch.BadInputException;
import io.einsketch.Method;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.method.Estimators;
import io.einsketch.testing.Contractible;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NetworkTest {
  private static Network network(String subscripts) {
    return Contractible.random(subscripts, 0, 1, 0).network();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a,a,a         | true  | 2
          ab,ba         | true  | 1
          aa,ab,b       | true  | 2
          abc,ab,bc,ac  | true  | 3
          abc,ab,a,b,c  | true  | 4
          ab,bc,ca      | false | 3
          ab,bc,ca,a,ad | false | 5
          ab,bc,cd,da   | false | 4
          """)
  void findsCyclesAndContractions(String subscripts, boolean acyclic, int contractions) {
    assertThat(network(subscripts).isAcyclic()).isEqualTo(acyclic);
    assertThat(network(subscripts).contractions()).hasSize(contractions);
  }

  @Test
  void fusesIndicesOfTheSameRelationsAndDropsPrivateOnes() {
    assertThat(network("abx,bac,cy").relations())
        .extracting(relation -> relation.indices().size())
        .containsExactly(1, 2, 1);
  }

  @Test
  void splitsDisconnectedParts() {
    assertThat(network("a,b,ac,,b,c").components())
        .extracting(part -> part.relations().stream().map(Relation::id).toList())
        .containsExactly(List.of(0, 2, 5), List.of(1, 4), List.of(3));
  }

  @Test
  void rootsATreeAtTheLeafNearestItsMiddle() {
    JoinTree tree = JoinTree.of(network("a,ab,bce,cd,d,e"));
    assertThat(tree.relation().name()).isEqualTo("e");
    assertThat(tree.height()).isEqualTo(3);
  }

  @Test
  void namesTheCycleThatAMethodCannotTake() {
    assertThatThrownBy(() -> Estimators.requireShape(Method.RECURSIVE, network("ab,bc,ca,a")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("but ab, bc, ca form a cycle");
  }

  @Test
  void refusesTooManyKeys() {
    List<Operand> chain =
        IntStream.range(0, 66).mapToObj(i -> Operand.of("t" + i, i, i + 1)).toList();
    assertThatThrownBy(() -> Network.of(chain)).hasMessageContaining("65 different keys");
  }
}
