package io.einsketch.internal.join.method;

import java.io.Serializable;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Values for some of the output indices, by index. */
public record Slice(SortedMap<Integer, Long> values) implements Serializable {
  public static final Slice WHOLE = new Slice(new TreeMap<>());

  /** Of slices by different indices. */
  public static Slice intersection(Stream<Slice> slices) {
    SortedMap<Integer, Long> values = new TreeMap<>();
    slices.forEach(slice -> values.putAll(slice.values));
    return new Slice(values);
  }

  public long[] keys() {
    return values.values().stream().mapToLong(Long::longValue).toArray();
  }
}
