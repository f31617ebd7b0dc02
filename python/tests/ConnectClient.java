import io.einsketch.BadInputException;
import io.einsketch.Options;
import io.einsketch.spark.EdgeList;
import io.einsketch.spark.Einsum;
import io.einsketch.spark.Explanation;
import io.einsketch.spark.GroupedJoinSize;
import io.einsketch.spark.JoinDefinition;
import io.einsketch.spark.JoinSize;
import io.einsketch.spark.JoinSketchFunctions;
import io.einsketch.spark.SketchStore;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Prints each refusal of the Java API on Spark Connect, and then what it says to use. */
public final class ConnectClient {
  public static void main(String[] arguments) {
    SparkSession spark =
        org.apache.spark.sql.connect.SparkSession.builder().remote(arguments[0]).create();
    String sql = "SELECT * FROM range(6) a(i), range(7) b(j)";
    Dataset<Row> pairs = spark.sql(sql);
    List<Runnable> calls =
        List.of(
            () -> JoinSize.of(pairs),
            () -> JoinSize.of(spark, sql),
            () -> GroupedJoinSize.of(pairs),
            () -> Explanation.of(pairs, Options.defaults()),
            () -> EdgeList.of(pairs, "i", "j"),
            () -> Einsum.of("i->", pairs),
            () -> JoinDefinition.of(spark, sql, Options.defaults()),
            () -> SketchStore.open(spark, "sketches"),
            () -> JoinSketchFunctions.register(spark));
    for (Runnable call : calls) {
      try {
        call.run();
      } catch (BadInputException e) {
        System.out.println(e.getMessage());
      }
    }
    pairs.createOrReplaceTempView("pairs");
    System.out.println(spark.sql("SELECT * FROM join_size('TABLE pairs')").first().get(0));
    spark.stop();
  }
}
