package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.relation.Rows;
import java.io.Serializable;
import java.util.Iterator;
import java.util.function.Consumer;

/** Turns the contents of a partition into the kernel's batches. */
interface Decoder<T> extends Serializable {
  /** The sink must not keep a batch, which is reused. */
  void decode(Iterator<T> input, Consumer<Rows> sink);
}
