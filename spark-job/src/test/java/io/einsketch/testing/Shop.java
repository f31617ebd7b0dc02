package io.einsketch.testing;

import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.SparkSession;

/** Parquet tables in which customer 0 stands for an unknown one, too often on both sides. */
public final class Shop {
  /** Has 2,000 x 100 rows for customer 0, and 18,000 others. */
  public static final String RUNAWAY = "SELECT * FROM sales JOIN customers USING (customer)";

  public static final long RUNAWAY_ROWS = 218_000;

  /** Has the 20,000 rows of the sales. */
  public static final String HEALTHY = "SELECT * FROM sales JOIN products USING (product)";

  private Shop() {}

  public static void write(SparkSession spark, Path folder) {
    spark
        .range(0, 20_000, 1, 2)
        .selectExpr(
            "if(id % 10 = 0, 0, 1 + id % 1000) AS customer", "id % 50 AS product", "id % 7 AS day")
        .write()
        .parquet(folder + "/sales");
    spark
        .range(0, 1_100, 1, 1)
        .selectExpr("if(id < 100, 0, id - 99) AS customer", "id % 20 AS town")
        .write()
        .parquet(folder + "/customers");
    spark
        .range(0, 50, 1, 1)
        .selectExpr("id AS product", "id % 5 AS shelf")
        .write()
        .parquet(folder + "/products");
  }

  public static void register(SparkSession spark, Path folder) {
    for (String table : List.of("sales", "customers", "products")) {
      spark.read().parquet(folder + "/" + table).createOrReplaceTempView(table);
    }
  }
}
