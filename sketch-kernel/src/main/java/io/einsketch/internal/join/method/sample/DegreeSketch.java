package io.einsketch.internal.join.method.sample;

import io.einsketch.internal.core.SketchSizes;
import io.einsketch.internal.core.hash.Cell;
import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.core.sketch.CountSketch;
import io.einsketch.internal.core.sketch.Counters;
import io.einsketch.internal.join.summary.TableOrSketch;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Count-min sketches of a relation's weight by each index, and by whole row. */
final class DegreeSketch implements TableOrSketch.Sketch<DegreeSketch> {
  private static final int DEPTH = 3;

  /** What the sketches hash, and how. */
  record Layout(IndexSet shape, List<IndexSet> keys, List<CountSketch> hashes)
      implements TableOrSketch.Blank<DegreeSketch> {
    static Layout of(IndexSet shape, Seed seed, long counters) {
      List<IndexSet> keys =
          Stream.concat(shape.stream().mapToObj(IndexSet::of), Stream.of(shape))
              .distinct()
              .toList();
      int width = (int) Math.max(1, Math.min(SketchSizes.MAX_SIZE, counters / DEPTH / keys.size()));
      return new Layout(
          shape,
          keys,
          IntStream.range(0, DEPTH)
              .mapToObj(depth -> CountSketch.drawFast(seed.child(depth), width))
              .toList());
    }

    @Override
    public DegreeSketch get() {
      return new DegreeSketch(this);
    }
  }

  private final Layout layout;

  /** The vectors of one key are adjacent. */
  private final Counters counters;

  private DegreeSketch(Layout layout) {
    this.layout = layout;
    counters = new Counters(layout.keys.size() * DEPTH, layout.hashes.get(0).size());
  }

  @Override
  public void add(Rows batch) {
    int count = batch.size();
    long[] scratch = new long[count];
    int[] cells = new int[count];
    double[] weights = batch.weights();
    for (int key = 0; key < layout.keys.size(); key++) {
      long[] keys = batch.key(layout.shape.positionsOf(layout.keys.get(key)), scratch);
      for (int depth = 0; depth < DEPTH; depth++) {
        layout.hashes.get(depth).place(keys, count, cells);
        double[] vector = counters.vector(key * DEPTH + depth);
        for (int row = 0; row < count; row++) {
          vector[Cell.bucket(cells[row])] += weights[row];
        }
      }
    }
  }

  /** One profile per key, together an eighth of this sketch's bytes. */
  List<Profile> profiles() {
    return IntStream.range(0, layout.keys.size())
        .mapToObj(
            key ->
                Profile.of(
                    layout.keys.get(key),
                    layout.hashes,
                    IntStream.range(key * DEPTH, (key + 1) * DEPTH)
                        .mapToObj(counters::vector)
                        .toList()))
        .toList();
  }

  @Override
  public DegreeSketch merge(DegreeSketch other) {
    counters.merge(other.counters);
    return this;
  }

  @Override
  public long bytes() {
    return counters.bytes();
  }
}
