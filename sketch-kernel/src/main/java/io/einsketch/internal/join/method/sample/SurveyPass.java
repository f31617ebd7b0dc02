package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.method.factored.ExactMessage;
import io.einsketch.internal.join.summary.TableOrSketch;
import java.util.List;
import java.util.function.Consumer;

/**
 * Keeps a relation whole if it fits. Otherwise it learns which of its values are heavy, and draws
 * the sample that serves if none are.
 *
 * @param sampled filters by the samples of earlier relations. The degrees are counted without them,
 *     since a heavy value may be among those that the samples missed
 */
record SurveyPass(
    SamplerInput input,
    List<ExactMessage> sampled,
    HashSample.Layout sampling,
    DegreeSketch.Layout layout)
    implements Pass<SurveyPass.Survey> {
  record Survey(TableOrSketch<DegreeSketch> degrees, HashSample sample) implements Summary<Survey> {
    @Override
    public Survey merge(Survey other) {
      return new Survey(degrees.merge(other.degrees), sample.merge(other.sample));
    }

    /** Of a sketch, only its profiles are kept beside the sample. */
    @Override
    public long bytes() {
      return Math.max(degrees.bytes(), sample.bytes());
    }
  }

  @Override
  public Relation relation() {
    return input.relation();
  }

  /** The sketch has the whole budget, of which the table and the sample each have most. */
  @Override
  public long summaryBytes() {
    return 3 * sampling.maxBytes();
  }

  @Override
  public Fold<Survey> start() {
    Survey survey =
        new Survey(
            new TableOrSketch<>(input.shape().size(), sampling.maxBytes(), layout),
            new HashSample(sampling));
    Consumer<Rows> filter = ExactMessage.weigher(input.shape(), sampled);
    return input.into(
        rows -> {
          survey.degrees.add(rows);
          filter.accept(rows);
          survey.sample.add(rows);
        },
        () -> survey);
  }
}
