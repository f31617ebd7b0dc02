package io.einsketch.internal.join.method;

import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.KeyReader;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.IndexSet;
import io.einsketch.internal.core.relation.Relation;
import io.einsketch.internal.core.relation.Rows;
import io.einsketch.internal.join.summary.KeyIndex;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Runs a pass on each slice of its relation by the output indices, in one scan (Corollary 1). With
 * no such index the relation is one slice, even if it has no rows.
 */
public record SlicedPass<S extends Summary<S>>(Pass<S> inner, IndexSet outputs)
    implements Pass<SlicedPass.Slices<S>> {
  public record Slices<S extends Summary<S>>(Map<Slice, S> summaries)
      implements Summary<Slices<S>> {
    @Override
    public Slices<S> merge(Slices<S> other) {
      other.summaries.forEach((slice, summary) -> summaries.merge(slice, summary, Summary::merge));
      return this;
    }

    @Override
    public long bytes() {
      return summaries.values().stream().mapToLong(Summary::bytes).sum();
    }
  }

  @Override
  public Relation relation() {
    return inner.relation();
  }

  @Override
  public long summaryBytes() {
    return outputs.overlaps(relation().indices()) ? Long.MAX_VALUE : inner.summaryBytes();
  }

  @Override
  public Fold<Slices<S>> start() {
    IndexSet own = outputs.intersection(relation().indices());
    if (!own.isEmpty()) {
      return new Splitter(own);
    }
    Fold<S> whole = inner.start();
    return Fold.of(
        whole::add, () -> new Slices<>(new HashMap<>(Map.of(Slice.WHOLE, whole.finish()))));
  }

  private final class Splitter implements Fold<Slices<S>> {
    /** Rows wait until there are enough to be worth a call. */
    private static final int BUFFERED_ROWS = 256;

    private final IndexSet own;
    private final KeyReader reader;
    private final KeyIndex numbers = new KeyIndex(0);
    private final List<Slice> slices = new ArrayList<>();
    private final List<Fold<S>> folds = new ArrayList<>();
    private final List<Rows> buffers = new ArrayList<>();

    Splitter(IndexSet own) {
      this.own = own;
      reader = new KeyReader(relation().indices(), List.of(own));
    }

    @Override
    public void add(Rows batch) {
      long[] keys = reader.read(batch)[0];
      for (int row = 0; row < batch.size(); row++) {
        int number = numbers.intern(keys[row]);
        if (number == slices.size()) {
          open(batch, row);
        }
        Rows buffer = buffers.get(number);
        buffer.copy(batch, row);
        if (buffer.size() == BUFFERED_ROWS) {
          folds.get(number).add(buffer);
          buffer.setSize(0);
        }
      }
    }

    private void open(Rows batch, int row) {
      SortedMap<Integer, Long> values = new TreeMap<>();
      own.stream()
          .forEach(
              index ->
                  values.put(index, batch.column(relation().indices().positionOf(index))[row]));
      slices.add(new Slice(values));
      folds.add(inner.start());
      buffers.add(new Rows(batch.arity(), 0));
    }

    @Override
    public Slices<S> finish() {
      Map<Slice, S> summaries = new HashMap<>();
      for (int number = 0; number < slices.size(); number++) {
        folds.get(number).add(buffers.get(number));
        summaries.put(slices.get(number), folds.get(number).finish());
      }
      return new Slices<>(summaries);
    }
  }
}
