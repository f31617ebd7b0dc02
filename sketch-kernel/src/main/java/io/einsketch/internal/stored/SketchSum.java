package io.einsketch.internal.stored;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.format.Kinship;
import io.einsketch.internal.sketch.Counters;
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
  private @Nullable Role role;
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
    Role own = sketch.role();
    if (role == null) {
      role = own;
    } else {
      Role common = role.unify(own);
      if (typed && !sketch.isEmpty()) {
        Kinship.requireSame("the type of the keys", role.keyTypes(), own.keyTypes());
      }
      role = typed || sketch.isEmpty() ? common : own.unify(role);
    }
    typed |= !sketch.isEmpty();
    rows += sign * sketch.rows();
    negativeRows += sign * sketch.negativeRows();
    waiting.add(new Part(sketch, sign));
    waitingBytes += PART_OVERHEAD + sketch.packedBytes();
    if (counters != null || waitingBytes > PART_OVERHEAD + own.scheme().budget().bytes() / 2) {
      unpack();
    }
    return this;
  }

  /** Whether nothing was added, not even an empty sketch. */
  public boolean isBlank() {
    return role == null;
  }

  boolean isUnpacked() {
    return counters != null;
  }

  public Role role() {
    return requireNonNull(role);
  }

  public long rows() {
    return rows;
  }

  public long negativeRows() {
    return negativeRows;
  }

  /** Whether some part had rows, so that the role's key types count. */
  public boolean isTyped() {
    return typed;
  }

  /** The counters of the sum, not copied. */
  public Counters unpack() {
    if (counters == null) {
      counters = role().scheme().budget().newCounters();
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
    return single ? waiting.get(0).sketch : StoredSketch.of(role(), rows, negativeRows, unpack());
  }
}
