package io.einsketch.internal.join.stored;

import io.einsketch.BadInputException;
import io.einsketch.internal.core.format.Compatibility;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.join.network.Network;
import java.io.Serializable;
import java.util.List;

/**
 * Which relation of which join a sketch is of.
 *
 * @param relation empty if the join has no shape
 * @param keyTypes for each key, the family of types whose equal values have equal fingerprints
 */
public record RelationSpec(SketchSpec sketchSpec, String relation, List<String> keyTypes)
    implements Serializable {
  public RelationSpec {
    relation = JoinShape.folded(relation);
    if (sketchSpec.shape() == null && !relation.isEmpty()) {
      throw new BadInputException("relation " + relation + " needs a network");
    }
    JoinShape shape = sketchSpec.shapeFor(keyTypes.size());
    JoinShape.Member member =
        shape.members().get(sketchSpec.shape() == null ? 0 : shape.positionOf(relation));
    if (member.labels().size() != keyTypes.size()) {
      throw new BadInputException(
          "the network has %s, but the keys are %s".formatted(member, keyTypes));
    }
  }

  public boolean isNamed() {
    return sketchSpec.shape() != null;
  }

  public Pass<?> pass() {
    JoinShape shape = sketchSpec.shapeFor(keyTypes.size());
    Network network = shape.network();
    return sketchSpec
        .estimator()
        .pass(
            network,
            network.relations().get(isNamed() ? shape.positionOf(relation) : 0),
            sketchSpec.budget());
  }

  /** The spec of a sum of sketches, with this one's key types, which the caller compares. */
  RelationSpec unify(RelationSpec other) {
    SketchSpec common = sketchSpec.unify(other.sketchSpec);
    if (isNamed() && other.isNamed()) {
      Compatibility.requireSame("relation", relation, other.relation);
    }
    Compatibility.requireSame("the number of keys", keyTypes.size(), other.keyTypes.size());
    return new RelationSpec(common, isNamed() ? relation : other.relation, keyTypes);
  }
}
