package io.einsketch.benchmarks;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The forms that a key has in warehouses, each made from a dense integer. */
enum KeyKind {
  DENSE("%s", "%s"),
  /** Shifted for the sum, which would overflow. */
  HASHED("%s >> 24", "xxhash64(%s)"),
  /** Neither part is a key alone, as with a shop and its receipt number. */
  TWO_COLUMNS("%s", "%s %% 1000", "%s DIV 1000"),
  MD5("octet_length(%s)", "md5(string(%s))"),
  UUID_TEXT(
      "octet_length(%s)",
      "regexp_replace(md5(string(%s)), '(.{8})(.{4})(.{4})(.{4})(.{12})', '$1-$2-$3-$4-$5')"),
  UUID_BINARY("octet_length(%s)", "unhex(md5(string(%s)))");

  private final String summand;

  @SuppressWarnings("ImmutableEnumChecker") // It comes from List.of.
  private final List<String> parts;

  KeyKind(String summand, String... parts) {
    this.summand = summand;
    this.parts = List.of(parts);
  }

  /** The select list that makes this kind of key from a dense one. */
  Stream<String> from(String key) {
    return IntStream.range(0, parts.size())
        .mapToObj(part -> parts.get(part).formatted(key) + " AS " + column(key, part));
  }

  /** The names of a key's columns, with commas between them. */
  String columns(String key) {
    return names(key).collect(Collectors.joining(", "));
  }

  /** An aggregate that reads all of a key, and does as little as it can with it. */
  String sum(String key) {
    return names(key)
        .map(column -> "SUM(" + summand.formatted(column) + ")")
        .collect(Collectors.joining(" + "));
  }

  private Stream<String> names(String key) {
    return IntStream.range(0, parts.size()).mapToObj(part -> column(key, part));
  }

  private static String column(String key, int part) {
    return part == 0 ? key : key + part;
  }
}
