package io.einsketch.internal.join.stored;

import io.einsketch.internal.core.format.ByteReader;
import io.einsketch.internal.core.format.ByteWriter;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.join.method.TensorSketchPass;
import io.einsketch.internal.join.method.sample.HashSample;

/** What a sketch file holds after its header. */
public sealed interface PackedSummary permits PackedCounters, PackedSample {
  /** Takes what a storable estimator's pass made. */
  static PackedSummary of(Summary<?> summary) {
    return summary instanceof Counters counters
        ? PackedCounters.of(counters)
        : PackedSample.of((HashSample) summary);
  }

  /** Reads the kind that the relation's pass makes. */
  static PackedSummary read(ByteReader in, RelationSpec relationSpec) {
    Pass<?> pass = relationSpec.pass();
    return pass instanceof TensorSketchPass sketching
        ? PackedCounters.read(in, sketching.budget())
        : PackedSample.read(
            in, pass.relation().indices().size(), relationSpec.sketchSpec().budget());
  }

  void write(ByteWriter out);

  /** Adds this, or with a sign of -1 subtracts it, to a summary of the same pass. */
  void addTo(Summary<?> sum, int sign);

  long bytes();

  boolean isZero();

  boolean isFinite();
}
