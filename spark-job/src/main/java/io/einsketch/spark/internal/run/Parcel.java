package io.einsketch.spark.internal.run;

import com.esotericsoftware.kryo.DefaultSerializer;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BinaryOperator;

/**
 * Values by position in a round, on their way between JVMs. They use Java serialization even where
 * the application chose Kryo, which cannot rebuild records.
 */
@DefaultSerializer(JavaSerializer.class)
final class Parcel<T> implements Serializable {
  private final Map<Integer, T> values = new HashMap<>();

  Parcel<T> put(int position, T value) {
    values.put(position, value);
    return this;
  }

  Optional<T> get(int position) {
    return Optional.ofNullable(values.get(position));
  }

  Parcel<T> merge(Parcel<T> other, BinaryOperator<T> merger) {
    other.values.forEach((position, value) -> values.merge(position, value, merger));
    return this;
  }
}
