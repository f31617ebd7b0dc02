package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.join.summary.TableOrSketch;

/** Keeps a relation whole if it fits, and otherwise learns which of its values are heavy. */
record SurveyPass(SamplerInput input, long maxBytes, DegreeSketch.Layout layout)
    implements Pass<TableOrSketch<DegreeSketch>> {
  @Override
  public Relation relation() {
    return input.relation();
  }

  /** The sketch has the whole budget, of which the table has most. */
  @Override
  public long summaryBytes() {
    return 2 * maxBytes;
  }

  @Override
  public Fold<TableOrSketch<DegreeSketch>> start() {
    TableOrSketch<DegreeSketch> survey =
        new TableOrSketch<>(input.shape().size(), maxBytes, layout);
    return input.into(survey::add, () -> survey);
  }
}
