package io.einsketch.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.join.stored.StoredSketch;
import io.einsketch.spark.JoinSize;
import io.einsketch.spark.JoinSketchFunctions;
import io.einsketch.stored.JoinSketch;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SketchCommandsTest {
  private static final String JOIN = "SELECT COUNT(*) FROM orders JOIN clicks USING (user_id)";

  private final SparkSession spark = LocalSpark.session();
  @TempDir Path directory;

  private void table(String name, int rows, String... columns) {
    spark.range(rows).selectExpr(columns).createOrReplaceTempView(name);
  }

  private Path build(String file, String sql, String relation, Object... more) {
    Path output = directory.resolve(file);
    Run.of(
            Stream.concat(
                    Stream.of(
                        "sketch",
                        "build",
                        "--sql",
                        sql,
                        "--relation",
                        relation,
                        "--size=512",
                        "--output",
                        output),
                    Stream.of(more))
                .toArray())
        .succeeded();
    return output;
  }

  @Test
  void commandLineAndSqlSketchesAreInterchangeable() throws IOException {
    table("f", 3000, "nullif(id % 50, 7) AS a", "concat('ü', id % 31) AS b", "id % 5 - 1 AS w");
    table("g", 400, "int(id % 60) AS a");
    table("h", 300, "concat('ü', id % 40) AS b");
    JoinSketchFunctions.register(spark);
    String chain = "SELECT SUM(w) FROM f JOIN g USING (a) JOIN h USING (b)";
    Path f = build("f", chain, "f");
    assertThat(Run.of("sketch", "describe", f, "--format=json").object().get("network").asText())
        .isEqualTo("f(a, b), g(a), h(b)");
    assertThat(f)
        .hasBinaryContent(
            spark
                .sql(
                    "SELECT join_sketch_agg(struct(a, b), w, map('size', '512', 'network', 'f(a,"
                        + " b), g(a), h(b)', 'relation', 'f')) FROM f")
                .first()
                .getAs(0));

    String pair = "SELECT COUNT(*) FROM f JOIN g USING (a)";
    Path fromSql =
        Files.write(
            directory.resolve("sql"),
            spark
                .sql("SELECT join_sketch_agg(a, map('size', 512)) FROM g")
                .first()
                .<byte[]>getAs(0));
    double mixed =
        Run.of("sketch", "estimate", build("pf", pair, "f"), fromSql, "--format=json")
            .object()
            .get("estimate")
            .asDouble();
    assertThat(mixed)
        .isPositive()
        .isEqualTo(
            JoinSize.of(spark, pair)
                .estimate(Options.defaults().withSize(512).withMethod(Method.CORRELATION))
                .value());
  }

  @Test
  void samplesAreTheSameInFilesStoresAndSql() throws IOException {
    table("f", 30_000, "id % 3001 AS a", "concat('ü', id % 997) AS b", "id % 3 AS day");
    table("g", 4000, "id AS a");
    table("h", 2000, "concat('ü', id % 1000) AS b");
    JoinSketchFunctions.register(spark);
    String chain = "SELECT COUNT(*) FROM f JOIN g USING (a) JOIN h USING (b)";
    String sample = "--method=sample";
    Path f = build("f", chain, "f", sample);
    assertThat(f)
        .hasBinaryContent(
            spark
                .sql(
                    "SELECT join_merge_agg(s) FROM (SELECT join_sketch_agg(struct(a, b),"
                        + " map('size', '512', 'method', 'sample', 'network', 'f(a, b), g(a),"
                        + " h(b)', 'relation', 'f')) AS s FROM f GROUP BY day)")
                .first()
                .getAs(0));

    Path store = directory.resolve("store");
    Run.of(
            "sketch",
            "build",
            "--sql",
            chain,
            sample,
            "--size=512",
            "--store",
            store,
            "--relation=g",
            "--relation=h")
        .succeeded();
    for (int day : List.of(2, 0, 1)) {
      Run.of(
              "sketch",
              "build",
              "--store",
              store,
              "--relation=f",
              "--label",
              day,
              "--where=day = " + day)
          .succeeded();
    }
    JsonNode stored = Run.of("sketch", "estimate", "--store", store, "--format=json").object();
    JsonNode files =
        Run.of(
                "sketch",
                "estimate",
                f,
                build("g", chain, "g", sample),
                build("h", chain, "h", sample),
                "--format=json",
                "--confidence=0.999999")
            .object();
    assertThat(stored.get("method").asText()).isEqualTo("sample");
    assertThat(stored.get("resolved").asBoolean()).isTrue();
    assertThat(stored.get("estimate")).isEqualTo(files.get("estimate"));
    assertThat(LocalSpark.answer(spark, chain))
        .isBetween(files.get("lower").asDouble(), files.get("upper").asDouble());
    assertThat(store.resolve("definition.json")).content().contains("\"formatVersion\" : 2");
  }

  /**
   * Each night adds a day and drops the day that is 30 nights old, in a store and in a running
   * total.
   */
  @Test
  void aRollingMonthEqualsThatMonthSketchedAfresh() throws IOException {
    String day = "string(date_add(DATE '2026-01-01', int(id % 33))) AS day";
    table("orders", 6000, "id * id % 701 AS user_id", day);
    table("clicks", 900, "id % 500 AS user_id");
    Path store = directory.resolve("store");
    Run.of("sketch", "build", "--sql", JOIN, "--size=512", "--store", store, "--relation=clicks")
        .succeeded();
    Path total = build("total", JOIN, "orders", "--where=false");
    LocalDate first = LocalDate.parse("2026-01-01");
    for (int night = 0; night < 33; night++) {
      LocalDate today = first.plusDays(night);
      String rows = "--where=day = '" + today + "'";
      Run.of("sketch", "build", "--store", store, "--relation=orders", "--label", today, rows)
          .succeeded();
      Run.of("sketch", "expire", "--store", store, "--before", today.minusDays(29)).succeeded();
      Run.of(
              "sketch",
              "merge",
              total,
              build(today.toString(), JOIN, "orders", rows),
              "--output",
              total)
          .succeeded();
      if (night >= 30) {
        Run.of(
                "sketch",
                "merge",
                total,
                "--subtract",
                directory.resolve(today.minusDays(30).toString()),
                "--output",
                total)
            .succeeded();
      }
    }
    Run.of(
            "sketch",
            "build",
            "--store",
            store,
            "--relation=orders",
            "--label=2026-01-20",
            "--where=day = '2026-01-20'")
        .succeeded();

    assertThat(total)
        .hasSameBinaryContentAs(build("afresh", JOIN, "orders", "--where=day >= '2026-01-04'"));
    JsonNode month = Run.of("sketch", "estimate", "--store", store, "--format=json").object();
    assertThat(month.get("reason").asText()).contains("30 of orders, 1 of clicks");
    assertThat(month.get("estimate"))
        .isEqualTo(
            Run.of("sketch", "estimate", total, build("clicks", JOIN, "clicks"), "--format=json")
                .object()
                .get("estimate"));
    assertThat(
            Run.of(
                    "sketch",
                    "estimate",
                    "--store",
                    store,
                    "--from=2026-01-10",
                    "--to=2026-01-16",
                    "--format=json")
                .object()
                .get("estimate"))
        .isEqualTo(
            Run.of(
                    "sketch",
                    "estimate",
                    directory + "/2026-01-1[0-6]",
                    directory.resolve("clicks"),
                    "--format=json")
                .object()
                .get("estimate"));
    assertThat(Run.of("sketch", "describe", store, "--format=json").object().at("/labels/orders"))
        .hasSize(30);
  }

  @Test
  void aDefinitionNeedsNoOtherTableAndSurvivesAWiderKey() throws IOException {
    spark.sql("CREATE DATABASE IF NOT EXISTS secret");
    spark.range(9).selectExpr("int(id) AS user_id").write().saveAsTable("secret.clicks");
    table("orders", 500, "int(id % 40) AS user_id", "id AS price");
    String sql =
        "WITH busy AS (SELECT * FROM secret.clicks WHERE user_id < (SELECT MAX(user_id) FROM"
            + " secret.clicks)) SELECT COUNT(*) FROM orders o JOIN busy USING (user_id) WHERE price"
            + " > 99";
    Path narrow = build("narrow", sql, "o");
    Path definition = directory.resolve("join.json");
    Run.of("sketch", "define", "--sql", sql, "--size=512", "--output", definition).succeeded();
    spark.sql("DROP DATABASE secret CASCADE");

    // Each row is inserted twice and deleted once.
    table(
        "orders",
        1500,
        "id % 500 % 40 AS user_id",
        "id % 500 AS price",
        "if(id < 500, 'delete', 'insert') AS change");
    Path wide = directory.resolve("wide");
    Run.of(
            "sketch",
            "build",
            "--definition",
            definition,
            "--relation=O",
            "--weight=if(change = 'delete', -1, 1)",
            "--output",
            wide)
        .succeeded();

    StoredSketch difference =
        StoredSketch.read(
            JoinSketch.fromBytes(Files.readAllBytes(wide))
                .subtract(JoinSketch.fromBytes(Files.readAllBytes(narrow)))
                .toBytes());
    assertThat(difference.hasOnlyZeros()).isTrue();
    assertThat(difference.rows()).isEqualTo(1200 - 400);
    Run.of("sketch", "build", "--definition", definition, "--relation=busy", "--output", wide)
        .wasRefusedWith("clicks");
    Run.of(
            "sketch",
            "build",
            "--definition",
            definition,
            "--relation=o",
            "--seed=1",
            "--output",
            wide)
        .wasRefusedWith("seed is 42 in one and 1");
  }

  @Test
  void mistakesAreRefusedAndNothingIsLost() throws IOException {
    table("orders", 10, "id AS user_id", "id AS other");
    table("clicks", 10, "id AS user_id");
    Path orders = build("orders", JOIN, "orders");
    byte[] before = Files.readAllBytes(orders);
    Path data = Files.writeString(directory.resolve("data.csv"), "a,b\n");
    Path store = directory.resolve("store");
    Run.of("sketch", "build", "--sql", JOIN, "--store", store, "--label=1").succeeded();

    Run.of("sketch", "merge", orders, "--output", data)
        .wasRefusedWith("is not a join sketch, so it is not replaced");
    Run.of("sketch", "merge", orders, data, "--output", orders)
        .wasRefusedWith("data.csv: not a join sketch");
    Run.of(
            "sketch",
            "merge",
            orders,
            build("other", "SELECT * FROM orders JOIN clicks c ON other = c.user_id", "orders"),
            "--output",
            orders)
        .wasRefusedWith(
            "network is orders(user_id), clicks(user_id) in one and orders(other=user_id)");
    Run.of(
            "sketch",
            "merge",
            orders,
            "--subtract",
            orders,
            "--subtract",
            build("copy", JOIN, "orders"),
            "--output",
            orders)
        .wasRefusedWith("more rows");
    Run.of("sketch", "merge", orders, directory + "/ord*", "--output", orders)
        .wasRefusedWith("given twice");
    Run.of("sketch", "build", "--store", store).wasRefusedWith("with and without a label");
    Run.of("sketch", "remove", "--store", store, "--relation=orders", "--label=2")
        .wasRefusedWith("no label '2'");
    Run.of("sketch", "estimate", orders).wasRefusedWith("no sketch of relation clicks");
    Run.of("sketch", "estimate", directory.resolve("none")).wasRefusedWith("no such file");
    Run.of("sketch", "estimate", "--store", store, "--from=2")
        .wasRefusedWith("no sketch of relation orders in that range");
    Run.of("sketch", "estimate", "--store", directory).wasRefusedWith("not a sketch store");
    Run.of("sketch", "build", "--store", store, "--sql", JOIN + " WHERE other > 1")
        .wasRefusedWith("the query is");
    Run.of("sketch", "build", "--store", store, "--relation=x")
        .wasRefusedWith("it has orders, clicks");
    Run.of("sketch", "build", "--store", store, "--weight=sum(user_id)")
        .wasRefusedWith("a number for each row");
    Run.of("sketch", "build", "--store", store, "--weight=double('nan')").wasRefusedWith("NaN");
    Run.of(
            "sketch",
            "build",
            "--sql",
            JOIN,
            "--relation=orders",
            "--method=factored",
            "--output",
            orders)
        .wasRefusedWith("cannot be stored");

    assertThat(orders).hasBinaryContent(before);
    assertThat(data).hasContent("a,b\n");
    assertThat(directory).isDirectoryNotContaining("glob:**.tmp");
  }
}
