package io.einsketch.internal.tensor.compress;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.sketch.Counters;

/** Sketches a relation whose indices are a tensor's modes. */
public record CompressPass(Hashing hashing) implements Pass<Counters> {
  @Override
  public Relation relation() {
    return Relation.ofTensor(hashing.shape().size());
  }

  @Override
  public long summaryBytes() {
    return (long) hashing.repetitions() * hashing.counters() * Double.BYTES;
  }

  @Override
  public Fold<Counters> start() {
    Counters counters = HigherOrderSketch.zero(hashing).counters();
    Placer placer = new Placer(hashing);
    return Fold.of(batch -> placer.add(batch, counters), () -> counters);
  }
}
