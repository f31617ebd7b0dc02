package io.einsketch.spark.internal.stats.bound;

import io.einsketch.internal.join.interval.Interval;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Joins;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.contract.EagerAggregation;
import io.einsketch.spark.internal.run.Snapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Expand;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Union;

/**
 * Upper bounds on the rows of an optimised plan's operators. A join has at most the rows of one
 * side times the greatest count of any key on the other, and such counts follow from the tables' in
 * the same way. The bounds are certain: they assume nothing about the data.
 */
public final class UpperBounds implements EagerAggregation.Knowledge {
  /** A larger table that is joined to itself is better estimated at once than counted first. */
  private static final double QUICKLY_COUNTED = 1e7;

  private final Snapshot snapshot;
  private final TableVersions versions;
  private final double batchRows;
  private final ToDoubleFunction<LogicalPlan> knownRows;
  private final IdentityHashMap<LogicalPlan, TableFacts> tables = new IdentityHashMap<>();

  public UpperBounds(
      Snapshot snapshot,
      TableVersions versions,
      ToDoubleFunction<LogicalPlan> knownRows,
      double batchRows) {
    this.batchRows = batchRows;
    this.snapshot = snapshot;
    this.versions = versions;
    this.knownRows = knownRows;
  }

  /** Whether a test passes on the bounds of some effort. It tries the least effort first. */
  public boolean prove(LogicalPlan plan, Predicate<ToDoubleFunction<LogicalPlan>> test) {
    return Stream.of(Effort.METADATA, Effort.SMALLER_SIDES, Effort.ALL_BUT_LARGEST)
        .anyMatch(effort -> test.test(new Derivation(effort, largestTable(plan))::rows));
  }

  /**
   * Bounds on the inputs of a join.
   *
   * @param matchesInSmaller the most rows of the smaller side that a row of the other can meet
   */
  public record Sides(double left, double right, double matchesInSmaller) {}

  /** From the facts that a failed proof has gathered. */
  public Sides sides(Join join) {
    Derivation known = new Derivation(Effort.ALL_BUT_LARGEST, largestTable(join));
    double left = known.rows(join.left());
    double right = known.rows(join.right());
    return new Sides(left, right, known.matches(join, right <= left ? 1 : 0, false));
  }

  /**
   * The most rows that any of some joins makes, with more effort only while that is above a limit.
   */
  public double mostRows(List<Join> joins, double enough) {
    double most = Double.POSITIVE_INFINITY;
    for (Effort effort : Effort.values()) {
      if (most > enough) {
        most =
            joins.stream()
                .mapToDouble(join -> new Derivation(effort, largestTable(join)).rows(join))
                .max()
                .orElse(0);
      }
    }
    return most;
  }

  @Override
  public boolean hasUniqueKeys(Join join, int side) {
    LogicalPlan rows = join.children().apply(side);
    Effort effort = Plans.isScan(rows) ? Effort.ALL_BUT_LARGEST : Effort.METADATA;
    return new Derivation(effort, largestTable(join)).matches(join, side, false) <= 1;
  }

  /** Whether an aggregate of one table has a group for each of its rows. It may take a scan. */
  public boolean mergesNoRows(Aggregate aggregate) {
    return Plans.isScan(aggregate.child())
        && new Derivation(Effort.ALL_BUT_LARGEST, largestTable(aggregate))
                .rowsPerKey(aggregate.child(), Catalyst.list(aggregate.groupingExpressions()), true)
            <= 1;
  }

  public ByteCounts bytes() {
    return new ByteCounts(snapshot.spark(), this);
  }

  /** A guess that takes no scan. */
  @Override
  public double expectedRows(LogicalPlan plan) {
    return tablesOf(plan).mapToDouble(TableFacts::expectedRows).sum();
  }

  private double largestTable(LogicalPlan plan) {
    return tablesOf(plan).mapToDouble(TableFacts::expectedRows).max().orElse(0);
  }

  private Stream<TableFacts> tablesOf(LogicalPlan node) {
    return isTable(node)
        ? Stream.of(facts(node))
        : Plans.inputs(node).stream().flatMap(this::tablesOf);
  }

  TableFacts facts(LogicalPlan table) {
    return tables.computeIfAbsent(table, unused -> TableFacts.of(snapshot, versions, table));
  }

  /** Nothing bounds the rows that a generator makes, but they are cheap to count. */
  static boolean isTable(LogicalPlan node) {
    return node.children().isEmpty()
        || (node instanceof Filter filter && filter.child().children().isEmpty())
        || (Operator.generatesRows(node)
            && Catalyst.descendants(node).allMatch(Operator::keepsPositions));
  }

  private record Question(List<Expression> keys, boolean mayScan) {}

  /** The bounds that one effort gives. */
  private final class Derivation {
    private final Effort effort;
    private final double largestTable;
    private final IdentityHashMap<LogicalPlan, Map<Question, Double>> answers =
        new IdentityHashMap<>();

    Derivation(Effort effort, double largestTable) {
      this.effort = effort;
      this.largestTable = largestTable;
    }

    double rows(LogicalPlan node) {
      return rowsPerKey(node, List.of(), false);
    }

    /** The most rows that agree on some keys, none of them NULL. With no keys, all the rows. */
    private double rowsPerKey(LogicalPlan node, List<Expression> given, boolean mayScan) {
      List<Expression> keys = KeyPushdown.within(node, given);
      Question question = new Question(keys, mayScan && !keys.isEmpty());
      Map<Question, Double> own = answers.computeIfAbsent(node, unused -> new HashMap<>());
      Double rows = own.get(question);
      if (rows == null) {
        double most = keys.isEmpty() ? knownRows.applyAsDouble(node) : rows(node);
        boolean needsNoMore =
            most <= 1 || (keys.isEmpty() && Double.isFinite(most) && !(node instanceof Join));
        rows = needsNoMore ? most : Math.min(most, derive(node, keys, mayScan));
        own.put(question, rows);
      }
      return rows;
    }

    private double derive(LogicalPlan node, List<Expression> keys, boolean mayScan) {
      if (isTable(node)) {
        return ofTable(facts(node), keys, mayScan);
      } else if (node instanceof Join join) {
        return keys.isEmpty() ? ofJoin(join) : ofJoin(join, keys, mayScan);
      } else if (node instanceof Union) {
        return Plans.inputs(node).stream()
            .mapToDouble(part -> rowsPerKey(part, KeyPushdown.renamed(keys, node, part), mayScan))
            .sum();
      }
      LogicalPlan input = node.children().head();
      if (node instanceof Project) {
        return rowsPerKey(input, KeyPushdown.inlined(keys, node), mayScan);
      } else if (node instanceof Aggregate aggregate) {
        List<Expression> fixed = KeyPushdown.grouped(keys, aggregate);
        List<Expression> groups = new ArrayList<>(Catalyst.list(aggregate.groupingExpressions()));
        groups.removeIf(group -> fixed.stream().anyMatch(group::semanticEquals));
        return Math.max(1, distinct(input, groups, fixed, mayScan));
      } else if (node instanceof Expand expand) {
        return expand.projections().size() * rows(input);
      }
      return Math.min(
          Plans.maxRows(node),
          Operator.addsNoRows(node) ? rowsPerKey(input, keys, mayScan) : Double.POSITIVE_INFINITY);
    }

    private double ofTable(TableFacts table, List<Expression> keys, boolean mayScan) {
      if (table.isStreamBatch() && effort.compareTo(Effort.ALL_BUT_LARGEST) < 0) {
        return batchRows;
      } else if (keys.isEmpty()) {
        return table.rows(effort);
      }
      boolean isLargest = table.expectedRows() >= largestTable;
      boolean asSmallerSide = mayScan && (!isLargest || largestTable <= QUICKLY_COUNTED);
      return table.rowsPerKey(
          keys,
          switch (effort) {
            case METADATA -> false;
            case SMALLER_SIDES -> asSmallerSide;
            case ALL_BUT_LARGEST, GROUPS -> asSmallerSide || !isLargest;
          });
    }

    private double ofJoin(Join join) {
      double left = rows(join.left());
      if (!Joins.givesPairs(join)) {
        return left;
      }
      double right = rows(join.right());
      int smaller = right <= left ? 1 : 0;
      double perSmaller = matches(join, smaller, true);
      double pairs = Interval.product(Math.max(left, right), perSmaller);
      if (perSmaller > 1) {
        pairs =
            Math.min(
                pairs, Interval.product(Math.min(left, right), matches(join, 1 - smaller, false)));
      }
      // An unmatched row takes the place of a row's matches, on the side that the bound multiplies.
      double larger = Math.max(left, right);
      return (Joins.keepsUnmatched(1 - smaller, join)
              ? Math.min(pairs + larger, larger * Math.max(1, perSmaller))
              : pairs)
          + (Joins.keepsUnmatched(smaller, join) ? Math.min(left, right) : 0);
    }

    private double ofJoin(Join join, List<Expression> keys, boolean mayScan) {
      if (!Joins.givesPairs(join)) {
        return rowsPerKey(join.left(), keys, mayScan);
      }
      return Math.min(through(join, 0, keys, mayScan), through(join, 1, keys, mayScan));
    }

    /** The rows of one side that agree on its share of the keys, each with all its matches. */
    private double through(Join join, int side, List<Expression> keys, boolean mayScan) {
      LogicalPlan rows = join.children().apply(side);
      // An expression may turn the NULLs of an unmatched row into a value.
      boolean padded = Joins.keepsUnmatched(1 - side, join);
      List<Expression> own =
          KeyPushdown.within(rows, keys).stream()
              .filter(key -> !padded || key instanceof Attribute)
              .toList();
      return own.isEmpty()
          ? Double.POSITIVE_INFINITY
          : Interval.product(
              rowsPerKey(rows, own, mayScan), Math.max(1, matches(join, 1 - side, mayScan)));
    }

    /** The most rows on one side that any row of the other can meet. */
    private double matches(Join join, int side, boolean mayScan) {
      List<Expression> keys =
          Joins.keys(join).stream()
              .filter(equality -> !equality.matchesNulls())
              .map(equality -> equality.keyOf(side))
              .toList();
      return rowsPerKey(join.children().apply(side), keys, mayScan);
    }

    /** The most combinations of some values among the rows that agree on some keys. */
    private double distinct(
        LogicalPlan node, List<Expression> values, List<Expression> keys, boolean mayScan) {
      List<Expression> free = KeyPushdown.varying(node, values, keys);
      if (free.isEmpty()) {
        return 1;
      }
      double combinations = Double.POSITIVE_INFINITY;
      if (effort == Effort.GROUPS && Plans.isScan(node)) {
        combinations = facts(node).fewValues(free);
      } else if (node instanceof Project && Plans.isDeterministic(node)) {
        combinations =
            distinct(
                node.children().head(),
                KeyPushdown.inlined(free, node),
                KeyPushdown.inlined(keys, node),
                mayScan);
      } else if (effort == Effort.GROUPS
          && node instanceof Aggregate aggregate
          && KeyPushdown.grouped(free, aggregate).size() == free.size()) {
        combinations =
            distinct(
                aggregate.child(),
                KeyPushdown.grouped(free, aggregate),
                KeyPushdown.grouped(keys, aggregate),
                mayScan);
      } else if (node instanceof Join join && Joins.isInner(join)) {
        combinations =
            Interval.product(
                distinct(join.left(), KeyPushdown.within(join.left(), free), keys, mayScan),
                distinct(join.right(), KeyPushdown.within(join.right(), free), keys, mayScan));
      }
      return combinations <= 1
          ? combinations
          : Math.min(combinations, rowsPerKey(node, keys, mayScan));
    }
  }
}
