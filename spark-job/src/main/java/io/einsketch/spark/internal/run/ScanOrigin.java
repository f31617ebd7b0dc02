package io.einsketch.spark.internal.run;

import io.einsketch.internal.core.pass.Memory;
import io.einsketch.internal.core.pass.SharedSummaries;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Plans;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.util.CaseInsensitiveMap;
import org.apache.spark.sql.catalyst.util.CaseInsensitiveMap$;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;

/**
 * The rows and keys of a scan, as values that hold no plan.
 *
 * @param bytes what these values take
 * @param lasting whether equal values mean the same in a later question too
 */
record ScanOrigin(Object table, Set<?> conditions, List<?> keys, long bytes, boolean lasting) {
  /**
   * Takes an optimised plan of so many keys, and then perhaps a weight. It lasts if that only
   * filters and projects a table that has a version.
   */
  static ScanOrigin of(LogicalPlan plan, int keys, boolean weighted, SessionMemory memory) {
    List<Expression> columns = List.copyOf(Plans.output(plan));
    List<Expression> conditions = List.of();
    LogicalPlan table = plan;
    LogicalPlan node = plan;
    for (; node instanceof Project || node instanceof Filter; node = node.children().head()) {
      if (node instanceof Filter filter) {
        conditions =
            Stream.concat(conditions.stream(), Catalyst.conjuncts(filter.condition())).toList();
        table = node;
      } else {
        Map<ExprId, Expression> definitions = Catalyst.definitions(((Project) node).projectList());
        columns = Catalyst.substitute(columns, definitions);
        conditions = Catalyst.substitute(conditions, definitions);
        table = node.children().head();
      }
    }
    Optional<Object> state =
        node.children().isEmpty() && plan.subqueriesAll().isEmpty()
            ? memory.stateOf(plan, List.of(table))
            : Optional.empty();
    if (state.isEmpty()) {
      return new ScanOrigin(
          new Object(), Set.of(), IntStream.range(0, keys).boxed().toList(), 0, false);
    }
    List<Expression> values = bound(columns, node);
    Set<Expression> tests = new HashSet<>(bound(conditions, node));
    return new ScanOrigin(
        List.of(
            state.get(),
            values.subList(keys, weighted ? keys + 1 : keys),
            columnsThatJudgeRows(plan, node)),
        tests,
        values.subList(0, keys),
        SessionMemory.bytesOf(plan),
        true);
  }

  /** Where its rows are kept in a memory. Its bytes are left out, as they vary with the query. */
  Object place() {
    return List.of(table, conditions, keys);
  }

  /** Of one source. Takes the memory of its own question. */
  SharedSummaries.Origin of(ScanView view, Memory own) {
    Set<Object> all = new HashSet<>(conditions);
    view.flags().forEach(flag -> all.add(keys.get(flag)));
    return new SharedSummaries.Origin(
        List.of(table, all),
        column -> keys.get(view.columns()[column]),
        bytes,
        lasting ? List.of(own, SessionMemory.VALUES) : List.of(own));
  }

  /** Not in Spark's canonical form, which reorders sums of doubles. */
  private static List<Expression> bound(List<Expression> values, LogicalPlan leaf) {
    return Catalyst.substitute(values, Catalyst.bound(Plans.output(leaf)));
  }

  /** Spark finds a row of text malformed only in the columns that it parses. */
  private static List<String> columnsThatJudgeRows(LogicalPlan plan, LogicalPlan leaf) {
    if (!(leaf instanceof LogicalRelation table
        && table.relation() instanceof HadoopFsRelation files)) {
      return List.of();
    }
    List<String> read =
        Plans.output(leaf).stream()
            .filter(
                column ->
                    plan.exists(node -> node.references().contains(column))
                        || plan.outputSet().contains(column))
            .map(Attribute::name)
            .toList();
    CaseInsensitiveMap<String> options = CaseInsensitiveMap$.MODULE$.apply(files.options());
    String corrupt =
        options
            .get("columnNameOfCorruptRecord")
            .getOrElse(
                () -> files.sparkSession().sessionState().conf().columnNameOfCorruptRecord());
    boolean drops = options.get("mode").exists("DROPMALFORMED"::equalsIgnoreCase);
    return drops || read.contains(corrupt) ? read : List.of();
  }
}
