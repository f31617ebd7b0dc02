package io.einsketch.internal.join.priority;

import io.einsketch.internal.core.hash.Seed;
import io.einsketch.internal.core.pass.Fold;
import io.einsketch.internal.core.pass.Pass;
import io.einsketch.internal.core.pass.PassForm;
import io.einsketch.internal.core.relation.Relation;
import java.util.Optional;
import java.util.function.IntFunction;

/** Counts the values of a relation that has one index. */
record CountMinPass(Relation relation, Seed seed, int width) implements Pass<CountMin> {
  @Override
  public Optional<PassForm> form(IntFunction<Object> columns) {
    return Optional.of(
        PassForm.of(getClass(), relation.keyOf(relation.indices(), columns), seed, width));
  }

  @Override
  public long summaryBytes() {
    return (long) CountMin.DEPTH * width * Double.BYTES;
  }

  @Override
  public Fold<CountMin> start() {
    CountMin sketch = new CountMin(seed, width);
    return Fold.of(sketch::add, () -> sketch);
  }
}
