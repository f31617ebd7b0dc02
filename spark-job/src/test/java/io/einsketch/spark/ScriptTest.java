package io.einsketch.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.spark.internal.input.text.SqlStatements;
import io.einsketch.spark.internal.script.Script;
import io.einsketch.testing.Connectors;
import io.einsketch.testing.LocalSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The oracle is Spark, which runs each script after it has been followed. */
class ScriptTest {
  private static final Options SMALL = Options.defaults().withSize(1024);

  @TempDir Path folder;
  private SparkSession spark;

  @BeforeEach
  void createTables() {
    use(LocalSpark.session());
  }

  private void use(SparkSession session) {
    spark = session;
    spark.sql("CREATE DATABASE job LOCATION '%s'".formatted(folder.resolve("job").toUri()));
    spark.range(12).selectExpr("id % 4 AS k", "id % 3 AS day").createOrReplaceTempView("a");
    spark.range(10).selectExpr("id % 5 AS k", "id AS v").createOrReplaceTempView("b");
  }

  @AfterEach
  void dropTables() {
    Stream.of("job", "staging")
        .forEach(name -> spark.sql("DROP DATABASE IF EXISTS " + name + " CASCADE"));
    spark.catalog().dropGlobalTempView("shared");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        """
        SET spark.sql.shuffle.partitions = 3; RESET spark.sql.shuffle.partitions;
        CREATE DATABASE IF NOT EXISTS staging; USE staging; DROP TABLE IF EXISTS report;
        SET hivevar:least = 1; SET name = report; -- ${not_a_variable}
        CREATE OR REPLACE TEMP VIEW recent (key) AS SELECT k FROM a WHERE k > ${hivevar:least};
        CREATE TABLE ${name} USING parquet AS SELECT k FROM recent JOIN b ON key = k;
        ANALYZE TABLE report COMPUTE STATISTICS NOSCAN; REFRESH TABLE report; SHOW TABLES;
        ALTER TABLE report SET TBLPROPERTIES ('team' = 'x'); CACHE LAZY TABLE report;
        USE job; CREATE GLOBAL TEMP VIEW shared AS SELECT * FROM Staging.REPORT;
        WITH report AS (SELECT 2 AS k)
        SELECT COUNT(*) FROM global_temp.shared s JOIN spark_catalog.staging.report r USING (k)
        WHERE k IN (SELECT k FROM report)
        """,
        // A view follows its table, and a table does not.
        """
        USE job; CREATE TABLE t (day INT, k INT, note STRING) USING parquet PARTITIONED BY (day);
        CREATE VIEW v AS SELECT * FROM t;
        INSERT INTO t SELECT k + 0.5, 'x', day FROM a;
        CREATE TABLE copy USING parquet AS SELECT * FROM t;
        INSERT OVERWRITE t PARTITION (day = 1) VALUES (3, 'y');
        SET spark.sql.sources.partitionOverwriteMode = dynamic;
        WITH two AS (SELECT * FROM b WHERE v < 3) INSERT OVERWRITE t (day, k) SELECT 2, k FROM two;
        ALTER TABLE copy RENAME TO old; USE default;
        SELECT COUNT(*) FROM job.v JOIN job.old USING (k)
        """,
        """
        USE job; CREATE TABLE t USING parquet AS SELECT k FROM a; CREATE TABLE u LIKE t;
        CREATE TABLE IF NOT EXISTS t USING parquet AS SELECT 1 AS k; TRUNCATE TABLE t;
        ALTER TABLE u ADD COLUMNS (v INT);
        FROM b INSERT INTO t SELECT k WHERE v < 7 INSERT INTO u SELECT k, v WHERE v > 1;
        CREATE TEMP VIEW t AS SELECT 0 AS k; DROP VIEW t;
        SELECT COUNT(*) FROM IDENTIFIER('job' || '.t') JOIN u USING (k) WHERE v < 9
        """,
        """
        USE job;
        CREATE TABLE t (p STRING, k INT DEFAULT 2, code CHAR(3), q INT) USING parquet PARTITIONED BY (q, p);
        INSERT INTO t SELECT k, 'x', day, 'old' FROM a;
        INSERT INTO t PARTITION (P = 'new', Q = 1) (code) SELECT 'y' FROM b;
        INSERT INTO t BY NAME SELECT 'named' AS p, 5 AS q, 'z' AS code, k FROM b;
        ALTER TABLE t DROP PARTITION (q = 0, p = 'old'), PARTITION (q = 2, p = 'old');
        TRUNCATE TABLE t PARTITION (q = 1, p = 'old');
        SET spark.sql.sources.partitionOverwriteMode = dynamic;
        INSERT OVERWRITE t PARTITION (q = 5, p) SELECT k, code, p FROM t WHERE k < 3;
        SELECT SUM(length(code) * q) FROM t JOIN b USING (k)
        """,
        """
        CREATE TEMP VIEW one AS SELECT k FROM a WHERE day = 1;
        ALTER VIEW one RENAME TO two;
        CREATE TABLE job.one USING parquet AS SELECT k FROM b;
        USE job;
        SELECT COUNT(*) FROM one JOIN two USING (k)
        """,
        """
        SET TIME ZONE 'Asia/Tokyo';
        CREATE TEMP VIEW early AS SELECT hour(timestamp_seconds(k * 3600)) - 9 AS k FROM a;
        SET TIME ZONE 'UTC'; CACHE LAZY TABLE late AS SELECT * FROM b WHERE v > 2;
        SELECT COUNT(*) FROM early JOIN late ON early.k = hour(timestamp_seconds(late.k * 3600))
        """
      })
  void aStatementSeesWhatEarlierOnesWouldDo(String script) throws IOException {
    assertAgreesWithSpark(script);
  }

  @Test
  void variablesHaveTheirValues() throws IOException {
    assumeFalse(spark.version().startsWith("3."));
    assertAgreesWithSpark(
        """
        DECLARE VARIABLE top BIGINT DEFAULT 0; DECLARE name = 'job.t';
        CREATE TABLE IDENTIFIER(name) USING parquet AS SELECT * FROM a WHERE k < 3;
        SET VAR top = (SELECT max(k) FROM job.t);
        CREATE TEMPORARY FUNCTION twice(x BIGINT) RETURNS BIGINT RETURN 2 * x;
        SELECT COUNT(*) FROM job.t JOIN b USING (k) WHERE v < twice(top)
        """);
  }

  @Test
  @Tag("connectors")
  void aConnectorsTableIsUpdatedOnlyInThought() throws IOException {
    dropTables();
    use(Connectors.session(folder));
    spark.sql("CREATE TABLE ice.t USING iceberg PARTITIONED BY (day) AS SELECT day, k FROM a");
    assertAgreesWithSpark(
        """
        USE ice; DELETE FROM t WHERE k IN (SELECT k FROM b WHERE v = 0);
        UPDATE t x SET x.k = k + 1 WHERE day = 1; INSERT INTO t VALUES (7, 2);
        SELECT COUNT(*) FROM ice.t JOIN b USING (k) WHERE day <> 2 AND k > 1
        """);
  }

  @Test
  void nothingThatExistsIsChanged() throws IOException {
    spark.sql("CREATE TABLE job.t USING parquet AS SELECT * FROM a");
    List<String> before = state();

    List<Double> sizes =
        sizes(
            """
            CREATE TABLE job.e (k BIGINT, day BIGINT) USING parquet LOCATION '$DIR/job/t';
            INSERT INTO job.t VALUES (1, 1); SELECT COUNT(*) FROM job.t JOIN b USING (k);
            SELECT COUNT(*) FROM job.e; INSERT OVERWRITE DIRECTORY '$DIR/out' USING csv TABLE b;
            ALTER TABLE job.t RENAME COLUMN k TO j; LOAD DATA INPATH '$DIR/job/t' INTO TABLE job.e;
            CREATE FUNCTION job.f AS 'no.Such'; ADD JAR nowhere.jar; TRUNCATE TABLE job.t;
            DROP TABLE job.t PURGE; DROP VIEW b; DROP DATABASE job CASCADE; SET x = 1; TABLE a
            """);

    assertThat(sizes).containsExactly(1.0, 26.0, 12.0, 10.0, 12.0);
    assertThat(state()).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          MERGE INTO a USING b ON a.k = b.k WHEN MATCHED THEN DELETE                     | 24
          MERGE INTO a USING b ON a.k = b.k WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT * | 26
          WITH c AS (TABLE b) DELETE FROM a WHERE k IN (SELECT k FROM c WHERE v = 1)     | 3
          CACHE TABLE c AS SELECT * FROM a JOIN b USING (k)                              | 24
          SET spark.executor.memory = 4g; SET mapred.reduce.tasks = -1; SET spark.sql.warehouse.dir = /x; TABLE a | 12
          GRANT SELECT ON a TO ann; OPTIMIZE a ZORDER BY (k); VACUUM a; TABLE a          | 12
          USE dw; CREATE TABLE IF NOT EXISTS dw.a (k INT) USING parquet; SELECT * FROM a JOIN dw.b USING (k) | 24
          CREATE TABLE n (k INT, p INT) USING parquet PARTITIONED BY (p); ALTER TABLE n ADD PARTITION (p = 1); INSERT INTO n TABLE a; TABLE n | 12
          USE nowhere; INSERT INTO unseen SELECT * FROM a JOIN b USING (k)               | 24
          INSERT INTO b VALUES (1, 1); CREATE TEMP VIEW b AS SELECT * FROM b WHERE k = 1; SELECT COUNT(*) FROM a JOIN b USING (k) | 9
          """)
  void aJoinInsideAWriteIsSized(String script, double rows) {
    assertThat(sizes(script)).last().isEqualTo(rows);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          DROP TABLE a; TABLE a                                    | query 2: a is read after statement 1 has dropped
          DROP DATABASE job CASCADE; TABLE job.t                   | job.t is read after statement 1 has dropped
          MERGE INTO a USING b ON false WHEN MATCHED THEN DELETE; INSERT INTO a VALUES (1, 1); TABLE a | what a holds after statement 1 cannot be known
          ALTER TABLE job.t ADD PARTITION (k = 1); TABLE job.t     | what job.t holds after statement 1
          TRUNCATE TABLE job.t; TABLE job.v                        | the script changes spark_catalog.job.t
          TRUNCATE TABLE job.t; TABLE parquet.`$DIR/job/t`         | it writes files there
          INSERT OVERWRITE DIRECTORY '$DIR/job' USING csv TABLE b; TABLE job.t | it writes files there
          CREATE FUNCTION f AS 'no.Such'; SELECT f(k) FROM a       | does not define the function f
          SELECT * FROM a WHERE k = '${day}'                       | ${day} has no value
          SET spark.sql.shuffle.partitions = many; TABLE a         | spark.sql.shuffle.partitions
          CREATE TABLE n (k INT) USING absent; TABLE n             | what n holds after statement 1
          DROP TABLE a                                             | only queries can be estimated
          """)
  void whatCannotBeKnownIsAnError(String script, String message) {
    spark.sql("CREATE TABLE job.t USING parquet AS SELECT 1 AS k");
    spark.sql("CREATE VIEW job.v AS SELECT * FROM job.t");

    assertThatThrownBy(() -> script(script).forEachQuery(Script.Query::job))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void variablesMayNameTables() {
    assertThat(script("SET year = 2026; TABLE orders_${year}").substituted())
        .last()
        .isEqualTo("TABLE orders_2026");
  }

  private void assertAgreesWithSpark(String text) throws IOException {
    Script script = script(text);
    int last = script.statements().size() - 1;
    List<String> before = state();
    List<Double> sizes = new ArrayList<>();
    script.forEachQuery(
        query -> {
          if (query.sql().equals(script.statements().get(last))) {
            sizes.add(size(query));
          }
        });
    assertThat(state()).isEqualTo(before);

    script.statements().subList(0, last).forEach(spark::sql);
    double truth = LocalSpark.answer(spark, script.statements().get(last));
    spark.catalog().clearCache();
    spark.sql("USE spark_catalog.default");
    assertThat(truth).isPositive();
    assertThat(sizes).containsExactly(truth);
  }

  private List<Double> sizes(String text) {
    List<Double> sizes = new ArrayList<>();
    script(text).forEachQuery(query -> sizes.add(size(query)));
    return sizes;
  }

  private static double size(Script.Query query) {
    return query.job().requireUngrouped().run(SMALL).totals().values().iterator().next().value();
  }

  private Script script(String text) {
    return new Script(spark, SqlStatements.inText(text.replace("$DIR", folder.toString())));
  }

  /** The files, the catalog and the session's settings. */
  private List<String> state() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return Stream.concat(
              files.map(file -> file + " " + file.toFile().length()),
              Stream.of(
                      "SHOW DATABASES",
                      "SHOW TABLES IN job",
                      "SHOW VIEWS IN global_temp",
                      "SELECT current_catalog(), current_database()",
                      "SET")
                  .map(sql -> spark.sql(sql).collectAsList().toString()))
          .sorted()
          .toList();
    }
  }
}
