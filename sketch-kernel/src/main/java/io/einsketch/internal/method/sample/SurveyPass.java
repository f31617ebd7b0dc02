package io.einsketch.internal.method.sample;

import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.Fold;
import io.einsketch.internal.pass.Pass;
import io.einsketch.internal.tensor.TableOrSketch;

/** Keeps a relation whole if it fits, and otherwise learns which of its values are heavy. */
record SurveyPass(Intake intake, long maxBytes, DegreeSketch.Layout layout)
    implements Pass<TableOrSketch<DegreeSketch>> {
  @Override
  public Relation relation() {
    return intake.relation();
  }

  /** The sketch has the whole budget, of which the table has most. */
  @Override
  public long summaryBytes() {
    return 2 * maxBytes;
  }

  @Override
  public Fold<TableOrSketch<DegreeSketch>> start() {
    TableOrSketch<DegreeSketch> survey =
        new TableOrSketch<>(intake.shape().size(), maxBytes, layout);
    return intake.into(survey::add, () -> survey);
  }
}
