package io.einsketch.testing;

import io.einsketch.Options;
import io.einsketch.internal.core.pass.Shard;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.network.Operand;
import io.einsketch.internal.join.stored.JoinShape;
import io.einsketch.internal.join.stored.RelationSpec;
import io.einsketch.internal.join.stored.SketchSpec;
import io.einsketch.internal.join.stored.StoredSketch;
import io.einsketch.stored.JoinSketch;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Stored sketches of rows in memory. */
public final class Sketches {
  private Sketches() {}

  /** A null network makes a sketch for any two-table join. */
  public static RelationSpec relationSpec(
      String network, String relation, Options options, String... keyTypes) {
    return new RelationSpec(
        SketchSpec.of(network == null ? null : JoinShape.parse(network), options),
        relation,
        List.of(keyTypes));
  }

  public static JoinSketch of(RelationSpec relationSpec, Rows rows) {
    Shard<?> shard = new Shard<>(relationSpec.pass());
    rows.forEachBatch(shard::add);
    return JoinSketch.fromBytes(StoredSketch.of(relationSpec, shard.finish()).toBytes());
  }

  /** One sketch per operand, with the relations named r0, r1... */
  public static List<JoinSketch> ofAll(Contractible example, Options options) {
    List<Operand> operands = example.operands();
    String network =
        IntStream.range(0, operands.size())
            .mapToObj(
                id ->
                    "r"
                        + id
                        + operands.get(id).labels().stream()
                            .map(Character::toString)
                            .collect(Collectors.joining(",", "(", ")")))
            .collect(Collectors.joining(","));
    return IntStream.range(0, operands.size())
        .mapToObj(
            id ->
                of(
                    relationSpec(
                        network,
                        "r" + id,
                        options,
                        Collections.nCopies(operands.get(id).labels().size(), "number")
                            .toArray(String[]::new)),
                    example.tensors().get(id)))
        .toList();
  }
}
