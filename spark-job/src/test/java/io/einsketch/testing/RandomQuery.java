package io.einsketch.testing;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** A seeded small query over the tables t0 to t3, with every type of join and of condition. */
public record RandomQuery(String from, List<String> visible) {
  private static final List<String> JOINS =
      List.of("INNER", "INNER", "LEFT", "RIGHT", "FULL", "SEMI", "ANTI");
  private static final List<String> CONDITIONS =
      List.of(
          "L.k = R.k",
          "L.k = R.k",
          "L.j = R.k AND R.v > 0",
          "L.k <=> R.k",
          "L.k = R.k AND L.j = R.j",
          "L.k = R.k AND L.v < R.v",
          "L.k = R.k AND L.j != R.j",
          "L.k = R.k AND (L.v > 2 OR R.s = 'b')",
          "L.s = R.s AND L.k BETWEEN R.k AND R.k + 1",
          "(L.k = R.k OR L.j = R.k)",
          "abs(L.k - R.k) < 1");

  /** L and M are earlier tables, so a key may be made from two of them. */
  private static final List<String> CONDITIONS_OF_THREE =
      List.of(
          "L.k + M.v = R.k",
          "coalesce(L.k, M.j) = R.k",
          "L.k = R.k AND M.j = R.j",
          "L.k = R.k AND M.v <= R.v",
          "greatest(L.k, M.k) <=> R.k AND L.v != R.v");

  private static final List<String> INPUTS =
      List.of(
          "T",
          "T",
          "T",
          "(SELECT DISTINCT * FROM T)",
          "(SELECT k, min(j) j, count(*) v, max(s) s FROM T GROUP BY k)",
          "(SELECT * FROM T WHERE v > 0 UNION ALL SELECT j, k, v, s FROM t3)",
          "(SELECT x.k, y.j, x.v, y.s FROM T x JOIN t3 y ON x.j = y.k)",
          "(SELECT x.k, y.j, x.v, y.s FROM T x LEFT JOIN t3 y ON x.j = y.k)",
          "(SELECT k, j, rank() OVER (PARTITION BY k ORDER BY v) v, s FROM T)");
  private static final List<String> FILTERS =
      List.of(
          "true",
          "true",
          "R.k IS NULL",
          "L.v <= coalesce(R.v, 2)",
          "L.k IN (SELECT j FROM t3)",
          "L.k NOT IN (SELECT j FROM t3 WHERE v > 3)",
          "L.k NOT IN (SELECT j FROM t3 WHERE j < 9)",
          "EXISTS (SELECT 1 FROM t3 x WHERE x.k = L.k AND x.v > L.v)",
          "(L.v = 1 OR NOT EXISTS (SELECT 1 FROM t3 x WHERE x.k = L.j))");
  private static final List<String> AGGREGATES =
      List.of(
          "COUNT(*)",
          "COUNT(*)",
          "COUNT(R.v)",
          "SUM(L.j)",
          "SUM(L.j + R.j)",
          "SUM(L.v * R.v)",
          "AVG(L.j)");

  /** Each has the columns k, j, v and s, with NULLs, duplicates and one frequent key. */
  public static void createTables(SparkSession spark, int rows) {
    for (int table = 0; table < 4; table++) {
      SplittableRandom random = new SplittableRandom(table);
      List<Row> values = new ArrayList<>();
      while (values.size() < rows) {
        Row row =
            RowFactory.create(
                orNull(random, random.nextInt(12) == 0 ? 0 : key(random, rows)),
                orNull(random, key(random, rows)),
                orNull(random, random.nextInt(-2, 6)),
                orNull(random, pick(random, List.of("a", "b", ""))));
        values.addAll(Collections.nCopies(random.nextInt(6) == 0 ? 2 : 1, row));
      }
      spark
          .createDataFrame(values, StructType.fromDDL("k INT, j INT, v INT, s STRING"))
          .createOrReplaceTempView("t" + table);
    }
  }

  /** One or two joins of the tables themselves. */
  public static RandomQuery draw(SplittableRandom random) {
    return draw(random, random.nextInt(1, 3), List.of("T"), List.of(CONDITIONS));
  }

  /** Three or four joins, of subqueries too, with conditions on up to three tables. */
  public static RandomQuery drawLong(SplittableRandom random) {
    return draw(random, random.nextInt(3, 5), INPUTS, List.of(CONDITIONS, CONDITIONS_OF_THREE));
  }

  private static RandomQuery draw(
      SplittableRandom random, int joinCount, List<String> inputs, List<List<String>> conditions) {
    StringBuilder from = new StringBuilder("FROM t0 u0");
    List<String> visible = new ArrayList<>(List.of("u0"));
    for (int table = 1; table <= joinCount; table++) {
      String type = pick(random, JOINS);
      String input = pick(random, inputs).replaceAll("\\bT\\b", "t" + table % 3);
      String condition =
          pick(random, pick(random, conditions))
              .replace("L.", pick(random, visible) + ".")
              .replace("M.", pick(random, visible) + ".")
              .replace("R.", "u" + table + ".");
      from.append(" %s JOIN %s u%d ON %s".formatted(type, input, table, condition));
      if (!type.equals("SEMI") && !type.equals("ANTI")) {
        visible.add("u" + table);
      }
    }
    RandomQuery joins = new RandomQuery(from.toString(), visible);
    return new RandomQuery(from + " WHERE " + joins.bound(random, FILTERS), visible);
  }

  public String aggregate(SplittableRandom random) {
    return bound(random, AGGREGATES);
  }

  public String group(SplittableRandom random) {
    return bound(random, List.of("L.s", "R.s", "L.s = R.s"));
  }

  private String bound(SplittableRandom random, List<String> choices) {
    return pick(random, choices)
        .replace("L.", visible.get(0) + ".")
        .replace("R.", visible.get(visible.size() - 1) + ".");
  }

  private static <T> T pick(SplittableRandom random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** In runs that lie far apart, since keys in one narrow range would always be counted exactly. */
  private static int key(SplittableRandom random, int rows) {
    int number = random.nextInt(rows / 2);
    return number / 50 * 10_000_000 + number % 50;
  }

  private static Object orNull(SplittableRandom random, Object value) {
    return random.nextInt(10) == 0 ? null : value;
  }
}
