package io.einsketch.internal.stored;

import io.einsketch.BadInputException;
import io.einsketch.internal.format.Kinship;
import io.einsketch.internal.method.TensorSketchPass;
import io.einsketch.internal.network.Network;
import java.io.Serializable;
import java.util.List;

/**
 * Which part a sketch plays in which join.
 *
 * @param relation empty if the scheme has no shape
 * @param keyTypes for each key, the family of types whose equal values have equal fingerprints
 */
public record Role(Scheme scheme, String relation, List<String> keyTypes) implements Serializable {
  public Role {
    relation = JoinShape.folded(relation);
    if (scheme.shape() == null && !relation.isEmpty()) {
      throw new BadInputException("relation " + relation + " needs a network");
    }
    JoinShape shape = scheme.shapeFor(keyTypes.size());
    JoinShape.Member member =
        shape.members().get(scheme.shape() == null ? 0 : shape.positionOf(relation));
    if (member.labels().size() != keyTypes.size()) {
      throw new BadInputException(
          "the network has %s, but the keys are %s".formatted(member, keyTypes));
    }
  }

  public boolean isNamed() {
    return scheme.shape() != null;
  }

  public TensorSketchPass pass() {
    JoinShape shape = scheme.shapeFor(keyTypes.size());
    Network network = shape.network();
    return scheme
        .estimator()
        .pass(
            network,
            network.relations().get(isNamed() ? shape.positionOf(relation) : 0),
            scheme.budget());
  }

  /** The role of a sum of sketches, with this one's key types, which the caller compares. */
  Role unify(Role other) {
    Scheme common = scheme.unify(other.scheme);
    if (isNamed() && other.isNamed()) {
      Kinship.requireSame("relation", relation, other.relation);
    }
    Kinship.requireSame("the number of keys", keyTypes.size(), other.keyTypes.size());
    return new Role(common, isNamed() ? relation : other.relation, keyTypes);
  }
}
