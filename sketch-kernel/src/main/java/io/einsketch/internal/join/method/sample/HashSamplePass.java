package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.relation.Relation;

/** Samples a relation by hash alone. */
record HashSamplePass(SamplerInput input, HashSample.Layout layout) implements Pass<HashSample> {
  @Override
  public Relation relation() {
    return input.relation();
  }

  @Override
  public long summaryBytes() {
    return layout.maxBytes();
  }

  @Override
  public Fold<HashSample> start() {
    HashSample sample = new HashSample(layout);
    return input.into(sample::add, () -> sample);
  }
}
