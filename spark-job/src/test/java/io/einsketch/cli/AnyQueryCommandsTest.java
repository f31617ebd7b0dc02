package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the commands print for queries that are more than one count of inner joins. */
class AnyQueryCommandsTest {
  /**
   * Guest -1 has 50 of the orders and 100 of the clicks; users 50 to 99 have one order, and no
   * click.
   */
  private static final String TOP_USERS =
      "SELECT user_id, MAX(page) FROM orders LEFT JOIN clicks USING (user_id) GROUP BY 1 ORDER BY 2"
          + " LIMIT 3";

  private final SparkSession spark = LocalSpark.session();

  @BeforeEach
  void tables() {
    spark
        .range(100)
        .selectExpr("IF(id < 50, -1, id) AS user_id", "2 AS price")
        .createOrReplaceTempView("orders");
    spark
        .range(200)
        .selectExpr("IF(id < 100, -1, id) AS user_id", "id AS page")
        .createOrReplaceTempView("clicks");
  }

  @Test
  void aQueryThatIsNoCountGivesItsLargestJoinAndSaysSo() throws IOException {
    JsonNode json = Run.of("estimate", "--sql", TOP_USERS, "--format=json").object();

    assertThat(json.get("estimate").asInt()).isEqualTo(5050);
    assertThat(json.get("measures").asText()).isEqualTo("largestJoin");
    assertThat(Run.of("estimate", "--sql", TOP_USERS).succeeded().out())
        .contains("largest join", "5,050 (exact)");
    assertThat(Run.of("estimate", "--sql", TOP_USERS, "--fail-above=5049").status()).isEqualTo(3);
    Run.of("estimate", "--sql", TOP_USERS, "--fail-above=5050").succeeded();
  }

  @Test
  void eachAggregateHasItsAnswer() throws IOException {
    String sql =
        "SELECT COUNT(*), SUM(price + page), AVG(page) FROM orders JOIN clicks USING (user_id)";

    JsonNode json = Run.of("estimate", "--sql", sql, "--format=json").object();

    assertThat(json.get("measures").asText()).isEqualTo("result");
    assertThat(json.get("aggregates"))
        .map(one -> one.get("estimate").asDouble())
        .containsExactly(5000.0, 257_500.0, 49.5);
  }

  @Test
  void explainMarksTheJoinThatBlowsUpAndNamesItsHotKey() throws IOException {
    JsonNode joins = Run.of("explain", "--sql", TOP_USERS, "--format=json").object().get("joins");

    assertThat(joins).hasSize(1);
    assertThat(joins.at("/0/type").asText()).isEqualTo("left outer");
    assertThat(joins.at("/0/leftRows").asInt()).isEqualTo(100);
    assertThat(joins.at("/0/rightRows").asInt()).isEqualTo(200);
    assertThat(joins.at("/0/estimate").asInt()).isEqualTo(5050);
    assertThat(joins.at("/0/hotKeys/0/value").asText()).isEqualTo("-1");
    assertThat(joins.at("/0/hotKeys/0/estimate").asInt()).isEqualTo(5000);
    assertThat(Run.of("explain", "--sql", TOP_USERS).succeeded().out())
        .containsPattern("left outer join on .*<- blows up +5,050 +exact");
  }

  @Test
  void subJoinsArePrintedOnRequestAndAlwaysInTheJson() throws IOException {
    String sql = "SELECT * FROM orders JOIN clicks USING (user_id)";

    assertThat(Run.of("explain", "--sql", sql).succeeded().out()).doesNotContain("sub-join");
    assertThat(Run.of("explain", "--sql", sql, "--sub-joins").succeeded().out())
        .contains("Every connected sub-join");
    assertThat(Run.of("explain", "--sql", sql, "--format=json").object().get("subJoins"))
        .hasSize(3);
  }

  @Test
  void queriesBeyondTheLimitsAreRefusedInOneLine() {
    String nested = "SELECT * FROM (".repeat(3000) + "SELECT * FROM orders" + ")".repeat(3000);
    String wide =
        IntStream.range(0, 11)
            .mapToObj(part -> "SELECT * FROM w")
            .collect(Collectors.joining(" UNION ALL "));
    String hundredJoins =
        IntStream.range(0, 100)
            .mapToObj(part -> "SELECT 1 FROM range(2), range(3)")
            .collect(Collectors.joining(" UNION ALL "));

    Run.of("explain", "--sql", nested).wasRefusedWith("more than 500 deep");
    Run.of("explain", "--sql", "WITH w AS (" + hundredJoins + ") " + wide)
        .wasRefusedWith("1100 joins; the limit is 1000");
  }
}
