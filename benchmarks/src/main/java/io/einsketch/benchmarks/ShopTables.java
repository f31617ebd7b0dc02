package io.einsketch.benchmarks;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Generated tables of a shop, with the flaws that make joins run away. */
final class ShopTables {
  private ShopTables() {}

  /** A tenth of the sales have customer 0, an empty coupon or no card, as have many other rows. */
  static Workload of(SparkSession spark) {
    Map<String, Dataset<Row>> tables = new LinkedHashMap<>();
    add(
        tables,
        spark,
        "sales",
        60_000_000,
        "if(%s = 0, 0, 1 + %s) AS customer".formatted(draw(1, 10), draw(2, 500_000)),
        "if(%s = 0, '', concat('C', %s)) AS coupon".formatted(draw(3, 10), draw(4, 50_000)),
        "if(%s = 0, NULL, %s) AS card".formatted(draw(5, 10), draw(6, 200_000)),
        draw(7, 2_000) + " AS product",
        draw(8, 200) + " AS store",
        draw(9, 365) + " AS day",
        draw(10, 10_000) + " AS amount");
    add(
        tables,
        spark,
        "customers",
        502_000,
        "if(id > 500000, 0, id) AS customer",
        draw(11, 1_000) + " AS town");
    add(tables, spark, "coupons", 51_000, "if(id >= 50000, '', concat('C', id)) AS coupon");
    add(tables, spark, "cards", 201_000, "if(id >= 200000, NULL, id) AS card");
    add(tables, spark, "prices", 730_000, "id % 2000 AS product", "id div 2000 AS day");
    add(
        tables,
        spark,
        "tags",
        100_000,
        draw(12, 2_000) + " AS product",
        draw(13, 5_000) + " AS tag");
    add(
        tables,
        spark,
        "promotions",
        100_000,
        draw(14, 200) + " AS store",
        draw(15, 365) + " AS first",
        draw(15, 365) + " + 60 AS last");
    add(tables, spark, "bands", 2_000, "id * 5 AS low", "id * 5 + 500 AS high");
    add(tables, spark, "stores", 200, "id AS store", "id % 20 AS region");
    add(
        tables,
        spark,
        "visits",
        2_000_000,
        draw(16, 200) + " AS store",
        "1 + " + draw(17, 500_000) + " AS customer",
        draw(18, 2_000) + " AS product");
    return new Workload(tables, List.of());
  }

  private static String draw(int seed, int values) {
    return "pmod(xxhash64(id, %d), %d)".formatted(seed, values);
  }

  private static void add(
      Map<String, Dataset<Row>> tables,
      SparkSession spark,
      String name,
      long rows,
      String... columns) {
    String path = Bench.stored("shop/" + name, () -> spark.range(rows).selectExpr(columns));
    tables.put(name, spark.read().parquet(path));
  }
}
