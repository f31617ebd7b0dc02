package io.einsketch.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Queries whose FROM clause puts a join that explodes before the one that would prevent it. */
final class Misordered {
  /** How many disjoint copies of the social network the enlarged one has. */
  private static final int COPIES = 5;

  private Misordered() {}

  /** As Parquet. */
  static Workload tables(SparkSession spark, Path data) throws IOException {
    Map<String, Dataset<Row>> tables = new LinkedHashMap<>(ShopTables.of(spark).tables());
    tables
        .keySet()
        .retainAll(List.of("customers", "prices", "tags", "stores", "visits", "promotions"));
    Workload.stats(spark, data)
        .tables()
        .forEach(
            (name, rows) -> {
              if (!name.equals("tags")) {
                tables.put(name, spark.read().parquet(Bench.stored("stats/" + name, () -> rows)));
              }
            });
    Workload.compatriots(spark, data)
        .tables()
        .forEach(
            (name, rows) ->
                tables.put(
                    name,
                    spark.read().parquet(Bench.stored("lsqb/" + name, () -> enlarged(rows)))));
    return new Workload(tables, List.of());
  }

  /** Every column is an id, and each copy has ids of its own. */
  private static Dataset<Row> enlarged(Dataset<Row> rows) {
    return rows.crossJoin(rows.sparkSession().range(COPIES))
        .selectExpr(
            Stream.of(rows.columns())
                .map(column -> "%1$s * %2$d + id AS %1$s".formatted(column, COPIES))
                .toArray(String[]::new));
  }

  /** Each gives one number. */
  static Map<String, String> queries(SparkSession spark, Path data) throws IOException {
    Map<String, String> queries = new LinkedHashMap<>();
    queries.put(
        "STATS: two badges and a post of little-known users",
        """
        SELECT count(*) FROM badges a JOIN badges b ON a.UserId = b.UserId
        JOIN posts p ON p.OwnerUserId = a.UserId JOIN users u ON u.Id = a.UserId WHERE u.Reputation < 200\
        """);
    queries.put(
        "STATS: linked posts of one author, by badge",
        """
        SELECT count(*) FROM posts a JOIN badges b ON b.UserId = a.OwnerUserId
        JOIN posts c ON c.OwnerUserId = a.OwnerUserId
        JOIN postLinks l ON l.PostId = a.Id AND l.RelatedPostId = c.Id\
        """);
    queries.put(
        "STATS: posts, badges and posts of rarely seen users",
        """
        SELECT sum(a.Score + c.Score) FROM posts a JOIN posts c ON c.OwnerUserId = a.OwnerUserId
        JOIN badges b ON b.UserId = a.OwnerUserId JOIN users u ON u.Id = b.UserId WHERE u.Views < 20\
        """);
    queries.put(
        "LSQB: triangles of compatriots", Workload.compatriots(spark, data).queries().get(0).sql());
    queries.put(
        "LSQB: paths of three friendships from one city",
        """
        SELECT count(*) FROM Person_knows_Person a JOIN Person_knows_Person b ON a.Person2Id = b.Person1Id
        JOIN Person_knows_Person c ON b.Person2Id = c.Person1Id
        JOIN Person p ON p.PersonId = c.Person2Id WHERE p.isLocatedIn_CityId % 1000 = 220\
        """);
    queries.put(
        "LSQB: friends of friends of friends within a city",
        """
        SELECT count(*) FROM Person_knows_Person a JOIN Person_knows_Person b ON a.Person2Id = b.Person1Id
        JOIN Person_knows_Person c ON b.Person2Id = c.Person1Id
        JOIN Person p ON p.PersonId = a.Person1Id
        JOIN Person q ON q.PersonId = b.Person1Id AND q.isLocatedIn_CityId = p.isLocatedIn_CityId\
        """);
    queries.put(
        "shop: prices of what one town looked at",
        """
        SELECT sum(p.day) FROM visits v JOIN prices p ON p.product = v.product
        JOIN customers c ON c.customer = v.customer WHERE c.town = 7\
        """);
    queries.put(
        "shop: promotions that one town saw",
        """
        SELECT sum(p.last - p.first) FROM promotions p JOIN visits v ON v.store = p.store
        JOIN customers c ON c.customer = v.customer WHERE c.town = 1\
        """);
    queries.put(
        "shop: visits to products with a rare tag",
        """
        SELECT count(*) FROM visits v JOIN tags a ON a.product = v.product
        JOIN tags b ON b.product = a.product JOIN stores s ON s.store = v.store
        WHERE b.tag < 3 AND s.region = 4\
        """);
    queries.put(
        "shop: tagged prices of one region, from a town",
        """
        SELECT count(*) FROM tags t JOIN prices p ON p.product = t.product
        JOIN visits v ON v.product = t.product AND v.store = p.day
        JOIN customers c ON c.customer = v.customer WHERE c.town < 5\
        """);
    return queries;
  }

  /** Queries whose bounds suggest that another order might pay, and for which none does. */
  static Map<String, String> falseAlarms() {
    Map<String, String> queries = new LinkedHashMap<>();
    queries.put(
        "a filter keeps the first join small",
        """
        SELECT sum(p.last - p.first) FROM promotions p JOIN visits v ON v.store = p.store
        JOIN customers c ON c.customer = v.customer WHERE c.customer % 997 = 1\
        """);
    queries.put(
        "the result itself is large",
        """
        SELECT sum(t.tag) FROM visits v JOIN tags t ON t.product = v.product
        JOIN stores s ON s.store = v.store\
        """);
    return queries;
  }
}
