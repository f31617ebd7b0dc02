package io.einsketch.spark.internal.stats;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.SameRows;
import io.einsketch.spark.internal.plan.network.Measure;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.AttributeSet;
import org.apache.spark.sql.catalyst.expressions.AttributeSet$;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;

/**
 * The joins that were counted and give each row of one side exactly once, as the join of facts to a
 * dimension should. Whatever reads only that side's columns can skip such a join.
 */
public final class LookupJoins {
  private final RowCounts counts;
  private final SetMultimap<SameRows, Integer> keptSides = HashMultimap.create();

  LookupJoins(RowCounts counts) {
    this.counts = counts;
  }

  /** Takes how the join's rows match by its whole condition. */
  public void note(Join join, JoinMatches matches) {
    IntStream.of(0, 1)
        .filter(matches::givesEachRowOnce)
        .forEach(side -> keptSides.put(new SameRows(join), side));
  }

  /** A join with the same matches, whose sides may lack the columns that it does not compare. */
  public Join skippedBelow(Join join) {
    return (Join) join.mapChildren(side -> skipped(side, join.references()));
  }

  Measure skippedIn(Measure measure) {
    return measure.on(skipped(measure.rows(), references(measure.expressions())));
  }

  /** Takes the columns that are read above the node, of which it may give only some. */
  private LogicalPlan skipped(LogicalPlan node, AttributeSet read) {
    if (keptSides.isEmpty() || !Plans.isDeterministic(node)) {
      return node;
    }
    LogicalPlan shorter = shortened(node, read.intersect(node.outputSet()));
    if (!shorter.fastEquals(node)) {
      // The shorter plan has as many rows.
      counts.find(node).ifPresent(rows -> counts.put(shorter, rows));
    }
    return shorter;
  }

  private LogicalPlan shortened(LogicalPlan node, AttributeSet read) {
    if (node instanceof Project project) {
      return shortenedProjection(project, read);
    } else if (node instanceof Join) {
      for (int side : keptSides.get(new SameRows(node))) {
        if (read.subsetOf(node.children().apply(side).outputSet())) {
          return Plans.withoutJoinHints(skipped(node.children().apply(side), read));
        }
      }
    } else if (!(node instanceof Filter || Operator.keepsRows(node))) {
      return node;
    }
    return node.mapChildren(input -> skipped(input, read.$plus$plus(node.references())));
  }

  /** It keeps all the columns that it can, so that one cache of it serves later joins too. */
  private LogicalPlan shortenedProjection(Project project, AttributeSet read) {
    List<NamedExpression> columns = Catalyst.list(project.projectList());
    LogicalPlan input =
        skipped(
            project.child(),
            references(columns.stream().filter(read::contains).map(Expression.class::cast)));
    return input.fastEquals(project.child())
        ? project
        : Plans.project(
            columns.stream()
                .filter(column -> ((Expression) column).references().subsetOf(input.outputSet())),
            input);
  }

  private static AttributeSet references(Stream<Expression> values) {
    return AttributeSet$.MODULE$.apply(Catalyst.seq(values.toList()));
  }
}
