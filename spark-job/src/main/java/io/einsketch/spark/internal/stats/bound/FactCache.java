package io.einsketch.spark.internal.stats.bound;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.hash.HashCode;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The counts that have been taken, by table version, for all the sessions of a JVM. */
final class FactCache {
  /** An entry takes about 200 bytes whatever its table, so this is about 4 MB. */
  private static final int MAX_FACTS = 20_000;

  private static final Cache<HashCode, Double> FACTS =
      CacheBuilder.newBuilder().maximumSize(MAX_FACTS).build();

  private FactCache() {}

  /** The greatest number of rows that agree on some columns. With none, that is all the rows. */
  static Optional<Double> find(HashCode version, List<String> columns) {
    return Optional.ofNullable(FACTS.getIfPresent(key(version, columns)));
  }

  static void put(HashCode version, List<String> columns, double rows) {
    FACTS.put(key(version, columns), rows);
  }

  static HashCode digest(Stream<?> parts) {
    Hasher hasher = Hashing.sha256().newHasher();
    parts.map(String::valueOf).forEach(part -> hasher.putInt(part.length()).putString(part, UTF_8));
    return hasher.hash();
  }

  /** Text that tells a value of Spark's from any other of its type. */
  static String spelt(@Nullable Object value) {
    return value instanceof byte[] bytes
        ? Arrays.toString(bytes)
        : Optional.ofNullable(value).toString();
  }

  private static HashCode key(HashCode version, List<String> columns) {
    return digest(Stream.concat(Stream.of(version), columns.stream().sorted()));
  }
}
