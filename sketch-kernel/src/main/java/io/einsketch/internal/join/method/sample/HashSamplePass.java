package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.relation.Relation;

/** Samples a relation by hash alone. */
record HashSamplePass(SamplerInput input, SamplingHash samplingHash, long bytes)
    implements Pass<HashSample> {
  @Override
  public Relation relation() {
    return input.relation();
  }

  @Override
  public long summaryBytes() {
    return bytes;
  }

  @Override
  public Fold<HashSample> start() {
    HashSample sample = new HashSample(new HashSample.Layout(input.shape(), samplingHash, bytes));
    return input.into(sample::add, () -> sample);
  }
}
