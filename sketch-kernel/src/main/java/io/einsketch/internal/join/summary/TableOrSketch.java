package io.einsketch.internal.join.summary;

import static java.util.Objects.requireNonNull;

import io.einsketch.internal.core.pass.Summary;
import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An exact table while its distinct rows fit, and a linear sketch of them once they do not. Which
 * of the two it ends as depends on the rows alone, not on their order or on how they were split.
 */
public final class TableOrSketch<S extends TableOrSketch.Sketch<S>>
    implements Summary<TableOrSketch<S>> {
  /** A summary for which two rows with equal keys are the same as one with their total weight. */
  public interface Sketch<S extends Sketch<S>> extends Summary<S> {
    void add(Rows batch);
  }

  /** Makes an empty sketch. */
  public interface Blank<S> extends Supplier<S>, Serializable {}

  private final long maxBytes;
  private final Blank<S> blank;
  private @Nullable WeightTable table;
  private @Nullable S sketch;

  public TableOrSketch(int arity, long maxBytes, Blank<S> blank) {
    this.maxBytes = maxBytes;
    this.blank = blank;
    table = new WeightTable(arity);
  }

  public void add(Rows batch) {
    if (table == null) {
      sketch().add(batch);
    } else {
      table.add(batch);
      if (table.bytes() > maxBytes) {
        sketch();
      }
    }
  }

  /** The table, unless it has become a sketch. */
  public Optional<WeightTable> table() {
    return Optional.ofNullable(table);
  }

  /** The sketch, into which the table is first turned if it is still one. */
  public S sketch() {
    if (sketch == null) {
      sketch = blank.get();
      requireNonNull(table).rows().forEachBatch(sketch::add);
      table = null;
    }
    return sketch;
  }

  @Override
  public TableOrSketch<S> merge(TableOrSketch<S> other) {
    boolean otherIsFuller = table != null && (other.table == null || other.bytes() > bytes());
    return otherIsFuller ? other.absorb(this) : absorb(other);
  }

  private TableOrSketch<S> absorb(TableOrSketch<S> other) {
    if (other.table == null) {
      sketch = sketch().merge(other.sketch());
    } else {
      other.table.rows().forEachBatch(this::add);
    }
    return this;
  }

  @Override
  public long bytes() {
    return table == null ? sketch().bytes() : table.bytes();
  }
}
