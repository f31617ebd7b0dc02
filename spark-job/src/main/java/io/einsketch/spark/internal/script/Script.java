package io.einsketch.spark.internal.script;

import io.einsketch.spark.internal.answer.QueryJob;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.written.AnalyzedQuery;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import scala.Function0;

/** A job's statements. Following them writes nothing, and leaves the session as it was. */
public record Script(SparkSession spark, List<String> statements, Locator locator) {
  /** Says in an error which statement it is about. */
  public interface Locator {
    <T> T at(List<String> statements, int position, Supplier<T> work);
  }

  /**
   * A query, with the tables and settings that the statements before it would have left.
   *
   * @param frame empty if the session understands the text as it is
   */
  public record Query(int position, SparkSession spark, String sql, Optional<Dataset<Row>> frame) {
    public QueryJob job() {
      return frame.map(QueryJob::of).orElseGet(() -> QueryJob.parse(spark, sql));
    }
  }

  /** The statements with the values of their variables, which may name tables and columns. */
  public List<String> substituted() {
    List<String> texts = new ArrayList<>();
    walk((run, statement) -> texts.add(run.substitute(statement)));
    return texts;
  }

  /** Gives their number, and refuses a script with none. Each can be used only in its own call. */
  public int forEachQuery(Consumer<Query> action) {
    AtomicInteger found = new AtomicInteger();
    walk(
        (run, statement) ->
            run.follow(
                statement,
                plan -> {
                  found.incrementAndGet();
                  Optional<Dataset<Row>> frame =
                      plan.map(query -> Shims.frame(run.session(), query));
                  action.accept(
                      new Query(statement.number() - 1, run.session(), statement.sql(), frame));
                }));
    if (found.get() == 0) {
      throw AnalyzedQuery.notAQuery(statements.get(statements.size() - 1));
    }
    return found.get();
  }

  private void walk(BiConsumer<DryRun, Statement> step) {
    DryRun run = new DryRun(spark);
    for (int position = 0; position < statements.size(); position++) {
      Statement statement = new Statement(position + 1, statements.get(position));
      Function0<Boolean> work =
          () -> {
            step.accept(run, statement);
            return true;
          };
      locator.at(statements, position, () -> run.session().withActive(work));
    }
  }
}
