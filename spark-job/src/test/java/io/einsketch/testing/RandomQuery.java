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
                orNull(random, random.nextInt(12) == 0 ? 0 : random.nextInt(rows / 2)),
                orNull(random, random.nextInt(rows / 2)),
                orNull(random, random.nextInt(-2, 6)),
                orNull(random, pick(random, List.of("a", "b", ""))));
        values.addAll(Collections.nCopies(random.nextInt(6) == 0 ? 2 : 1, row));
      }
      spark
          .createDataFrame(values, StructType.fromDDL("k INT, j INT, v INT, s STRING"))
          .createOrReplaceTempView("t" + table);
    }
  }

  public static RandomQuery draw(SplittableRandom random) {
    StringBuilder from = new StringBuilder("FROM t0");
    List<String> visible = new ArrayList<>(List.of("t0"));
    for (int table = 1, last = random.nextInt(1, 3); table <= last; table++) {
      String type = pick(random, JOINS);
      String condition =
          pick(random, CONDITIONS)
              .replace("L.", pick(random, visible) + ".")
              .replace("R.", "t" + table + ".");
      from.append(" %s JOIN t%d ON %s".formatted(type, table, condition));
      if (!type.equals("SEMI") && !type.equals("ANTI")) {
        visible.add("t" + table);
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

  private static Object orNull(SplittableRandom random, Object value) {
    return random.nextInt(10) == 0 ? null : value;
  }
}
