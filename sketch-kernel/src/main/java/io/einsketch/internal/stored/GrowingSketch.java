package io.einsketch.internal.stored;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.pass.Pass;
import io.einsketch.internal.pass.Shard;
import io.einsketch.internal.sketch.Counters;
import io.einsketch.internal.tensor.Rows;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A sketch that takes rows one at a time, and other sketches, as an aggregate function's buffer
 * does. A task has one for each group, so each keeps its rows waiting and its counters packed, and
 * they take turns at one set of live counters.
 */
public final class GrowingSketch {
  /** The live counters of one task. */
  public static final class Workbench {
    private final Role role;
    private final Pass<Counters> pass;
    private final long patience;
    private @Nullable GrowingSketch occupant;
    private @Nullable Shard<Counters> shard;

    public Workbench(Role role) {
      this.role = role;
      pass = role.pass();
      patience =
          Math.max(
              Rows.BATCH,
              role.scheme().budget().bytes() / 8 / Rows.rowBytes(role.keyTypes().size()));
    }

    private Shard<Counters> occupy(GrowingSketch sketch) {
      if (shard == null || occupant != sketch) {
        vacate();
        occupant = sketch;
        shard = new Shard<>(pass);
      }
      return shard;
    }

    private void vacate() {
      if (occupant != null && shard != null) {
        occupant.add(StoredSketch.of(role, shard.finish()));
      }
      occupant = null;
      shard = null;
    }
  }

  private final @Nullable Workbench bench;
  private final Rows waiting;
  private SketchSum sum = new SketchSum();

  /** With no workbench, it takes sketches alone. */
  public GrowingSketch(@Nullable Workbench bench) {
    this.bench = bench;
    waiting = new Rows(bench == null ? 0 : bench.role.keyTypes().size(), 0);
  }

  public void add(double weight, long[] keys) {
    Workbench own = requireNonNull(bench);
    waiting.add(weight, keys);
    if (waiting.size() >= (own.occupant == this ? Rows.BATCH : own.patience)) {
      flush(own);
    }
  }

  public void add(StoredSketch sketch) {
    if (sum.add(sketch).isUnpacked()) {
      sum = new SketchSum().add(sum.pack());
    }
  }

  /** Nothing if there is neither a workbench nor a sketch to say what an empty one looks like. */
  public Optional<StoredSketch> result() {
    if (bench != null && (waiting.size() > 0 || bench.occupant == this || sum.isBlank())) {
      flush(bench);
      bench.vacate();
    }
    return sum.isBlank() ? Optional.empty() : Optional.of(sum.pack());
  }

  private void flush(Workbench own) {
    Shard<Counters> shard = own.occupy(this);
    if (waiting.size() <= Rows.BATCH) {
      shard.add(waiting);
    } else {
      waiting.forEachBatch(shard::add);
    }
    waiting.setSize(0);
  }
}
