package io.einsketch.internal.core.pass;

import io.einsketch.internal.core.relation.Rows;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A summary in the making. */
public interface Fold<S> {
  /**
   * Takes up to {@link Rows#BATCH} rows, with one column per index of the relation. May overwrite
   * them.
   */
  void add(Rows batch);

  S finish();

  static <S> Fold<S> of(Consumer<Rows> sink, Supplier<S> result) {
    return new Fold<>() {
      @Override
      public void add(Rows batch) {
        sink.accept(batch);
      }

      @Override
      public S finish() {
        return result.get();
      }
    };
  }
}
