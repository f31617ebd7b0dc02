package io.einsketch.internal.method.paper;

import io.einsketch.Method;
import io.einsketch.internal.interval.Draws;
import io.einsketch.internal.method.Budget;
import io.einsketch.internal.method.OneScanMethod;
import io.einsketch.internal.method.TensorSketchPass;
import io.einsketch.internal.network.Contraction;
import io.einsketch.internal.network.Network;
import io.einsketch.internal.network.Relation;
import io.einsketch.internal.pass.Scanner;
import io.einsketch.internal.sketch.CountSketch;
import io.einsketch.internal.sketch.Counters;
import io.einsketch.internal.sketch.Spectrum;
import io.einsketch.internal.sketch.TensorSketch;
import java.util.List;

/**
 * Algorithm 1. Each contraction gives a count sketch to one of its relations and the complement to
 * the other. In the convolution of all the relations' sketches, the buckets of rows that join then
 * cancel, and land on entry 0.
 */
public final class Convolution implements PaperMethod, OneScanMethod {
  @Override
  public Method method() {
    return Method.CONVOLUTION;
  }

  @Override
  public Result run(Network network, Scanner scanner, Budget budget) {
    List<Counters> sketches = sketchAll(network, scanner, budget);
    double norms =
        sketches.stream()
            .mapToDouble(sketch -> Math.sqrt(sketch.squaredNorm()))
            .reduce(1, (a, b) -> a * b);
    return new Result(combine(network, sketches), norms);
  }

  /** Entry 0 of the convolution of all the relations' sketches. */
  @Override
  public Draws combine(Network network, List<Counters> sketches) {
    double[] values = new double[sketches.get(0).repetitions()];
    double variance = 0;
    for (int repetition = 0; repetition < values.length; repetition++) {
      Spectrum product = Spectrum.of(sketches.get(0).vector(repetition));
      for (Counters sketch : sketches.subList(1, sketches.size())) {
        product = product.times(Spectrum.of(sketch.vector(repetition)));
      }
      values[repetition] = product.firstEntry();
      variance += product.noiseVariance() / values.length;
    }
    return new Draws(values, variance, Draws.Variance.COMPLETE);
  }

  /** Lemma 6. */
  @Override
  public double varianceBound(int contractions, double size) {
    return Math.pow(3, contractions) / size;
  }

  @Override
  public double sizeFor(int contractions, double varianceBound) {
    return Math.pow(3, contractions) / varianceBound;
  }

  @Override
  public TensorSketchPass pass(Network network, Relation relation, Budget budget) {
    List<Contraction> own =
        network.contractions().stream().filter(edge -> edge.touches(relation)).toList();
    List<TensorSketch> sketches =
        budget.draw(
            seed ->
                new TensorSketch(
                    own.stream()
                        .map(
                            edge -> {
                              CountSketch sketch = CountSketch.draw(edge.seed(seed), budget.size());
                              return edge.left().id() == relation.id()
                                  ? sketch
                                  : sketch.complement();
                            })
                        .toList()));
    return new TensorSketchPass(
        relation, own.stream().map(Contraction::indices).toList(), sketches, budget);
  }
}
