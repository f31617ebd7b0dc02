package io.einsketch.internal.join.stored;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.format.Compatibility;
import io.einsketch.internal.core.sketch.Counters;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A running sum of one relation's sketches. Parts stay packed until they would take more room than
 * the counters, so that many small sums fit in memory.
 */
public final class SketchSum {
  /** Roughly what the objects of one part take. */
  private static final int PART_OVERHEAD = 2048;

  private record Part(StoredSketch sketch, int sign) {}

  private final List<Part> waiting = new ArrayList<>();
  private long waitingBytes;
  private @Nullable Counters counters;
  private @Nullable RelationSpec relationSpec;
  private boolean typed;
  private long rows;
  private long negativeRows;

  public SketchSum add(StoredSketch sketch) {
    return include(sketch, 1);
  }

  public SketchSum subtract(StoredSketch sketch) {
    return include(sketch, -1);
  }

  private SketchSum include(StoredSketch sketch, int sign) {
    RelationSpec own = sketch.relationSpec();
    if (relationSpec == null) {
      relationSpec = own;
    } else {
      RelationSpec common = relationSpec.unify(own);
      if (typed && !sketch.isEmpty()) {
        Compatibility.requireSame("the type of the keys", relationSpec.keyTypes(), own.keyTypes());
      }
      relationSpec = typed || sketch.isEmpty() ? common : own.unify(relationSpec);
    }
    typed |= !sketch.isEmpty();
    rows += sign * sketch.rows();
    negativeRows += sign * sketch.negativeRows();
    waiting.add(new Part(sketch, sign));
    waitingBytes += PART_OVERHEAD + sketch.packedBytes();
    if (counters != null || waitingBytes > PART_OVERHEAD + own.sketchSpec().budget().bytes() / 2) {
      unpack();
    }
    return this;
  }

  /** Whether nothing was added, not even an empty sketch. */
  public boolean isBlank() {
    return relationSpec == null;
  }

  boolean isUnpacked() {
    return counters != null;
  }

  public RelationSpec relationSpec() {
    return requireNonNull(relationSpec);
  }

  public long rows() {
    return rows;
  }

  public long negativeRows() {
    return negativeRows;
  }

  /** Whether some part had rows, so that the spec's key types count. */
  public boolean isTyped() {
    return typed;
  }

  /** The counters of the sum, not copied. */
  public Counters unpack() {
    if (counters == null) {
      counters = relationSpec().sketchSpec().budget().newCounters();
    }
    // One repetition at a time, which stays in cache.
    for (int repetition = 0; repetition < counters.repetitions(); repetition++) {
      for (Part part : waiting) {
        part.sketch.vectors().get(repetition).addTo(counters.vector(repetition), part.sign);
      }
    }
    waiting.clear();
    return counters;
  }

  public StoredSketch pack() {
    boolean single = counters == null && waiting.size() == 1 && waiting.get(0).sign > 0;
    return single
        ? waiting.get(0).sketch
        : StoredSketch.of(relationSpec(), rows, negativeRows, unpack());
  }
}
