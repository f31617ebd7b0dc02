package io.einsketch.spark.internal.script;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.answer.QueryJob;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.plan.written.AnalyzedQuery;
import io.einsketch.spark.internal.text.Shown;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import scala.Function0;

/** A job's statements. Following them writes nothing, and leaves the session as it was. */
public record Script(SparkSession spark, List<String> statements) {
  /**
   * A query, with the tables and settings that the statements before it would have left.
   *
   * @param prefix what a message about it starts with, which is empty if it is the only statement
   * @param frame empty if the session understands the text as it is
   */
  public record Query(String prefix, SparkSession spark, String sql, Optional<Dataset<Row>> frame) {
    public QueryJob job() {
      return frame.map(QueryJob::of).orElseGet(() -> QueryJob.parse(spark, sql));
    }

    /** A report on it, below its text if there are other statements. */
    public String titled(String report) {
      return prefix.isEmpty() ? report : "%s%n%s%n".formatted(Shown.line(sql), report);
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
                      new Query(prefix(statement), run.session(), statement.sql(), frame));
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
      try {
        run.session().withActive(work);
      } catch (BadInputException e) {
        throw new BadInputException(prefix(statement) + e.getMessage(), e);
      }
    }
  }

  private String prefix(Statement statement) {
    return statements.size() == 1 ? "" : "query " + statement.number() + ": ";
  }
}
