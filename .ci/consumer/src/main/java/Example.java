import io.einsketch.Estimate;
import io.einsketch.spark.JoinSize;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** The README's example. */
public final class Example {
  private Example() {}

  public static void main(String[] arguments) {
    SparkSession spark =
        SparkSession.builder().master("local[1]").config("spark.ui.enabled", false).getOrCreate();
    Dataset<Row> orders = spark.range(6).selectExpr("id % 2 AS user_id");
    Dataset<Row> clicks = spark.range(10).selectExpr("id % 5 AS user_id");

    Estimate rows = JoinSize.of(orders.join(clicks, "user_id")).estimate();

    System.out.println(rows.value());
    spark.stop();
  }
}
