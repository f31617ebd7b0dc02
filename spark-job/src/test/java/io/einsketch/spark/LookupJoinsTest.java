package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.einsketch.Options;
import io.einsketch.testing.JobLog;
import io.einsketch.testing.LocalSpark;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A join that gives each row once is not run to count the joins above it. Any other is. */
class LookupJoinsTest {
  private static final int FACTS = 600;
  private static final int KEYS = 10;
  private static final String STAR =
      """
      SELECT SUM(p.v), SUM(q.v), SUM(r.v) FROM facts LEFT JOIN whole p ON a = p.id
      LEFT JOIN whole q ON b = q.id LEFT JOIN whole r ON c = r.id
      """;

  /** In "balanced", the rows that one key adds make up for those that another loses. */
  private static final List<String> TABLES =
      List.of("whole", "whole", "gaps", "wider", "doubled", "balanced");

  private static final List<String> TYPES =
      List.of("LEFT", "LEFT", "LEFT", "INNER", "INNER", "RIGHT", "FULL");

  @TempDir static Path folder;
  private final SparkSession spark = LocalSpark.session();

  @BeforeAll
  static void writeTables() {
    write("facts", FACTS, "id % 10 AS a", "id DIV 60 AS b", "id * id % 10 AS c");
    write("whole", KEYS, "id", "id % 3 AS v");
    write("gaps", KEYS - 2, "id", "id % 3 AS v");
    write("wider", KEYS + 2, "id", "id % 3 AS v");
    write("doubled", KEYS + 1, "id % 10 AS id", "id % 3 AS v");
    write("balanced", KEYS, "GREATEST(id, 1) AS id", "id % 3 AS v");
  }

  private static void write(String name, int rows, String... columns) {
    LocalSpark.session()
        .range(0, rows, 1, 1)
        .selectExpr(columns)
        .write()
        .parquet(folder.resolve(name).toString());
  }

  @BeforeEach
  void register() {
    for (String name : List.of("facts", "whole", "gaps", "wider", "doubled", "balanced")) {
      spark.read().parquet(folder.resolve(name).toString()).createOrReplaceTempView(name);
    }
  }

  @Test
  void checkScansTwoTablesForEachJoinOfAStar() throws Exception {
    JobLog log = JobLog.of(spark, () -> JoinCheck.of(spark, STAR));
    assertThat(log.recordsRead).isEqualTo(3 * (FACTS + KEYS));
    assertThat(log.jobs).isEqualTo(3 * 2);
  }

  @Test
  void explainTakesAsManyJobsForEachJoinOfAStar() throws Exception {
    JobLog log = JobLog.of(spark, () -> Explanation.of(spark, STAR, Options.defaults()));
    // One more counts the dimension's rows with a NULL key too.
    assertThat(log.jobs).isEqualTo(3 * 2 + 1);
  }

  @Test
  void aSumFromASkippedJoinIsStillFoundInflated() {
    String joins = "FROM facts LEFT JOIN whole p ON a = p.id";
    String more = joins + " JOIN doubled q ON b = q.id";
    double excess =
        LocalSpark.answer(spark, "SELECT SUM(p.v) " + more)
                / LocalSpark.answer(spark, "SELECT SUM(p.v) " + joins)
            - 1;
    assertThat(JoinCheck.of(spark, "SELECT SUM(p.v) " + more).joins().get(1).toString())
        .contains("SUM(p.v) is %.1f%% too high".formatted(100 * excess));
  }

  @Test
  void aJoinThatLosesAsManyRowsAsItAddsIsRun() {
    assertCountsAsSpark(
        List.of(" JOIN balanced p ON a = p.id", " LEFT JOIN doubled q ON a = q.id"));
  }

  @Test
  void aJoinIsSkippedBelowOneThatIsNeeded() throws Exception {
    String sql =
        """
        SELECT COUNT(*) FROM (SELECT b, c FROM facts LEFT JOIN whole p ON a = p.id WHERE c < 9) AS f
        LEFT JOIN whole q ON b = q.id LEFT JOIN doubled r ON q.v = r.id
        """;
    JobLog log = JobLog.of(spark, () -> JoinCheck.of(spark, sql));
    // Only the last join reads a third table.
    assertThat(log.recordsRead).isEqualTo(3 * (FACTS + KEYS) + KEYS + 1);
    assertThat((double) JoinCheck.of(spark, sql).joins().get(2).rows())
        .isEqualTo(LocalSpark.answer(spark, sql));
  }

  @Test
  void aSumOfTheFactsTakesNoFurtherScan() throws Exception {
    String sql =
        "SELECT SUM(c) FROM facts LEFT JOIN whole p ON a = p.id JOIN doubled q ON b = q.id";
    JobLog log = JobLog.of(spark, () -> JoinCheck.of(spark, sql));
    assertThat(log.recordsRead).isEqualTo(2 * (FACTS + KEYS) + 1);
  }

  @Test
  void theHintOfASkippedJoinGoesWithIt() throws Exception {
    String sql =
        """
        SELECT %s * FROM facts f LEFT JOIN whole p ON a = p.id JOIN doubled q ON b = q.id
        JOIN whole r ON q.v = r.id
        """;
    spark.conf().set("spark.sql.autoBroadcastJoinThreshold", -1);
    JobLog plain = JobLog.of(spark, () -> JoinCheck.of(spark, sql.formatted("")));
    JobLog hinted =
        JobLog.of(spark, () -> JoinCheck.of(spark, sql.formatted("/*+ BROADCAST(f) */")));
    assertThat(hinted.recordsShuffled).isPositive().isEqualTo(plain.recordsShuffled);
  }

  @Test
  void aJoinThatBlowsUpAboveALookupHasItsHotKey() {
    String sql =
        """
        SELECT * FROM facts JOIN whole p ON a = p.id LEFT JOIN whole q ON b = q.id
        JOIN (SELECT IF(id < 10, id, 4) AS id FROM range(500)) hot ON c = hot.id
        """;
    assertThat(Explanation.of(spark, sql, Options.defaults()).joins().get(0).hotKeys())
        .extracting(key -> key.value().getLong(0))
        .containsExactly(4L);
  }

  @Test
  void aFewRandomStars() {
    IntStream.range(0, 3).forEach(this::countRandomStar);
  }

  @Test
  @Tag("slow")
  void manyRandomStars() {
    IntStream.range(3, 24).forEach(this::countRandomStar);
  }

  /** Some keys come from an earlier dimension, and some joins have a further condition. */
  private void countRandomStar(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<String> keys = new ArrayList<>(List.of("a", "b", "c", "a + b"));
    List<String> joins = new ArrayList<>();
    for (String name : List.of("p", "q", "r", "s")) {
      joins.add(
          " %s JOIN %s %s ON %s = %3$s.id%s"
              .formatted(
                  pick(TYPES, random),
                  pick(TABLES, random),
                  name,
                  pick(keys, random),
                  pick(List.of("", "", "", " AND c < 6", " AND c > " + name + ".v"), random)));
      keys.add(name + ".v");
    }
    assertCountsAsSpark(joins);
  }

  private static String pick(List<String> choices, SplittableRandom random) {
    return choices.get(random.nextInt(choices.size()));
  }

  private void assertCountsAsSpark(List<String> joins) {
    String from = " FROM facts" + String.join("", joins);
    List<Long> truths =
        IntStream.rangeClosed(1, joins.size())
            .mapToObj(count -> "SELECT * FROM facts" + String.join("", joins.subList(0, count)))
            .map(sql -> spark.sql(sql).count())
            .toList();
    double rows = (double) truths.get(joins.size() - 1);
    assertThat(JoinCheck.of(spark, "SELECT *" + from).joins())
        .as(from)
        .extracting(CheckedJoin::rows)
        .isEqualTo(truths);
    assertThat(Explanation.of(spark, "SELECT *" + from, Options.defaults()).joins().get(0).rows())
        .as(from)
        .matches(found -> found.exact() && found.value() == rows);
    for (String sql : List.of("SELECT COUNT(*)" + from, "SELECT SUM(c + p.v)" + from)) {
      assertThat(JoinSize.of(spark, sql).estimate().value())
          .as(sql)
          .isEqualTo(LocalSpark.answer(spark, sql));
    }
  }
}
