package io.einsketch.internal.core.hash;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Serializable;

/**
 * A position in a tree of independent random streams. Every hash function is drawn from a path such
 * as (seed, repetition, index), so each executor draws the same ones.
 */
public record Seed(long bits) implements Serializable {
  public Seed child(long branch) {
    return new Seed(Fingerprints.append(bits, branch));
  }

  public Seed child(String purpose) {
    return child(Fingerprints.ofBytes(purpose.getBytes(UTF_8)));
  }

  /** A hash of a key: SplitMix64's output at that position of this seed's stream. */
  public long hash(long key) {
    return Fingerprints.mix(bits + key * Fingerprints.GOLDEN);
  }
}
