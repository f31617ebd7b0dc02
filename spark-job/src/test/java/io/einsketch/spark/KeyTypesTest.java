package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.testing.LocalSpark;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.Tag;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Random small joins over awkward values, against Spark's own COUNT(*). */
class KeyTypesTest {
  /** Values that can be cast to each of some types, which Spark can compare with one another. */
  enum Family {
    INTEGERS("TINYINT;SMALLINT;INT;BIGINT;DECIMAL(10,2)", "0;1;-1;7;127"),
    LARGE_INTEGERS(
        "BIGINT;DECIMAL(20,0);DOUBLE",
        "-1;9007199254740992;9007199254740993;2305843009213693958;7"),
    DECIMALS("DECIMAL(5,1);DECIMAL(12,4);DECIMAL(38,20);INT", "0;1;1.5;1.50;10;-0.1;1.04"),
    HUGE_DECIMALS(
        "DECIMAL(38,0);DECIMAL(30,2);DECIMAL(38,10)",
        "1e22;10000000000000000000001;10000000000000000000000.01;1"),
    FLOATS("FLOAT;DOUBLE", "'0.0';'-0.0';'NaN';'Infinity';'0.1';'0.5'"),
    STRINGS(
        "STRING;BINARY",
        "'';' ';'a';'A';'a ';'\u00e9';'e\u0301';'a longer key, 1';'a longer key, 2'"),
    NUMERIC_STRINGS("STRING;INT", "'7';'007';'8';'0'"),
    TIMES(
        "DATE;TIMESTAMP;TIMESTAMP_NTZ",
        "'1970-01-01';'1970-01-02';'1970-01-01 00:00:00.000001';'2024-02-29 12:00:00'"),
    BOOLEANS("BOOLEAN", "true;false"),
    INTERVALS("INTERVAL DAY;INTERVAL HOUR", "INTERVAL 1 DAY;INTERVAL 24 HOURS;INTERVAL 25 HOURS"),
    ARRAYS(
        "ARRAY<FLOAT>;ARRAY<DOUBLE>",
        "array();array(0.0D);array(-0.0D);array(NULL);array(1, 2);array(2, 1)"),
    STRUCTS(
        "STRUCT<p:INT,q:STRING>;STRUCT<p:BIGINT,q:STRING>",
        "struct(1, '');struct(1, NULL);struct(NULL, '');struct(0, 'a')"),
    COLLATED("STRING COLLATE UTF8_LCASE", "'a';'A';'a ';'\u00c9';'\u00e9';'e';''"),
    ACCENT_BLIND("STRING COLLATE UNICODE_CI_AI", "'a';'A';'\u00c9';'e\u0301';'e';'f';''"),
    TRIMMED("STRING COLLATE UTF8_BINARY_RTRIM", "'a';'A';'a ';' a';' ';''");

    private final String types;
    private final String values;

    Family(String types, String values) {
      this.types = types;
      this.values = values + ";NULL";
    }

    boolean isKnownTo(SparkSession spark) {
      return !types.contains("COLLATE") || !spark.version().startsWith("3.");
    }

    /** A literal table of two key columns, each of one of the types. */
    String randomTable(SplittableRandom random) {
      String first = pick(types, random);
      String second = pick(types, random);
      return IntStream.range(0, 8)
          .mapToObj(
              row ->
                  "(CAST(%s AS %s), CAST(%s AS %s))"
                      .formatted(pick(values, random), first, pick(values, random), second))
          .collect(Collectors.joining(", ", "(SELECT * FROM VALUES ", " AS t(x, y))"));
    }
  }

  private static final SparkSession SPARK = LocalSpark.session();

  private static String pick(String choices, SplittableRandom random) {
    String[] parts = choices.split(";", -1);
    return parts[random.nextInt(parts.length)];
  }

  private static void assertAgreesWithSpark(String sql, Method method) {
    assertThat(JoinSize.of(SPARK, sql).estimate(LocalSpark.ROOMY.withMethod(method)).value())
        .as(sql)
        .isCloseTo(LocalSpark.answer(SPARK, sql), within(1e-6));
  }

  @ParameterizedTest
  @EnumSource
  void everyValueMatchesWhatSparkMatchesAcrossTypes(Family family) {
    assumeTrue(family.isKnownTo(SPARK));
    List<String> tables =
        Arrays.stream(family.types.split(";"))
            .map(
                type ->
                    Arrays.stream(family.values.split(";"))
                        .map(value -> "(CAST(%s AS %s))".formatted(value, type))
                        .collect(Collectors.joining(", ", "(SELECT * FROM VALUES ", " AS t(x))")))
            .toList();
    for (int left = 0; left < tables.size(); left++) {
      for (int right = left; right < tables.size(); right++) {
        assertAgreesWithSpark(
            "SELECT COUNT(*) FROM %s a JOIN %s b ON a.x %s b.x"
                .formatted(tables.get(left), tables.get(right), left == right ? "<=>" : "="),
            Method.AUTO);
      }
    }
  }

  @Tag("slow")
  @Property(tries = 100, seed = "5", shrinking = ShrinkingMode.OFF)
  void randomJoinsAgreeWithSpark(@ForAll Family family, @ForAll long seed) {
    Assume.that(family.isKnownTo(SPARK));
    SplittableRandom random = new SplittableRandom(seed);
    int tables = random.nextInt(2, 5);
    List<String> conditions = new ArrayList<>();
    for (int table = 1; table < tables; table++) {
      conditions.add(equality(table, random.nextInt(table), random));
    }
    boolean mayBeCyclic = random.nextInt(3) == 0;
    if (mayBeCyclic) {
      conditions.add(equality(tables - 1, 0, random));
    }
    String from =
        IntStream.range(0, tables)
            .mapToObj(table -> family.randomTable(random) + " t" + table)
            .collect(Collectors.joining(", "));
    List<Method> methods =
        mayBeCyclic
            ? List.of(Method.AUTO, Method.SAMPLE, Method.CONVOLUTION)
            : List.of(Method.values());
    Method method = methods.get(random.nextInt(methods.size()));
    assertAgreesWithSpark(
        "SELECT COUNT(*) FROM " + from + " WHERE " + String.join(" AND ", conditions), method);
  }

  private static String equality(int left, int right, SplittableRandom random) {
    return "t%d.%s %s t%d.%s"
        .formatted(left, pick("x;y", random), pick("=;=;<=>", random), right, pick("x;y", random));
  }

  @Test
  void aCollationInsideAnArrayIsLeftToSpark() {
    assumeTrue(Family.COLLATED.isKnownTo(SPARK));
    String table = "(SELECT array(IF(id = 0, 'a', 'A') COLLATE UTF8_LCASE) AS x FROM range(6))";
    String sql = "SELECT * FROM " + table + " JOIN " + table + " USING (x)";

    for (Options options :
        List.of(Options.defaults(), Options.defaults().withSize(16).withRepetitions(1))) {
      assertThat(JoinSize.of(SPARK, sql).estimate(options).value()).isEqualTo(36);
    }
  }
}
