package io.einsketch.spark;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.spark.internal.plan.JoinQuery;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Why a join is as large as it is, and how to write it. Relations are named by their aliases. */
public final class Explanation {
  /** A key, with the expression for it in each relation that has it. */
  public static final class Key {
    private final Map<String, String> expressions;

    Key(Map<String, String> expressions) {
      this.expressions = Collections.unmodifiableMap(expressions);
    }

    /** By relation. Several columns that are joined together are in parentheses. */
    public Map<String, String> expressions() {
      return expressions;
    }

    @Override
    public String toString() {
      return String.join(" = ", expressions.values());
    }
  }

  /** An order in which to run the joins. */
  public static final class Order {
    private final String tree;
    private final List<List<String>> joins;
    private final double intermediateRows;
    private final Optional<String> sql;

    Order(String tree, List<List<String>> joins, double intermediateRows, Optional<String> sql) {
      this.tree = tree;
      this.joins = joins;
      this.intermediateRows = intermediateRows;
      this.sql = sql;
    }

    /** The relations that each join brings together, from the first to run to the whole. */
    public List<List<String>> joins() {
      return joins;
    }

    /** The estimated rows of every join but the last. */
    public double intermediateRows() {
      return intermediateRows;
    }

    /** The query in this order, unless it cannot be written so that Spark accepts it. */
    public Optional<String> sql() {
      return sql;
    }

    /** Such as {@code (a JOIN b) JOIN c}. */
    @Override
    public String toString() {
      return tree;
    }
  }

  /** One value of a key, and the rows of the join that have it. */
  public static final class HotKey {
    private final Key key;
    private final Row value;
    private final Estimate rows;
    private final double share;

    HotKey(Key key, Row value, Estimate rows, double share) {
      this.key = key;
      this.value = value;
      this.rows = rows;
      this.share = share;
    }

    public Key key() {
      return key;
    }

    /** With a field for each column of the key. */
    public Row value() {
      return value;
    }

    public Estimate rows() {
      return rows;
    }

    /** Of the join's estimated rows, from 0 to 1. */
    public double share() {
      return share;
    }
  }

  private final Estimate rows;
  private final List<Key> keys;
  private final Map<List<String>, Estimate> subJoins;
  private final boolean exhaustive;
  private final Order cheapestOrder;
  private final Optional<Order> sparkOrder;
  private final List<HotKey> hotKeys;

  Explanation(
      Estimate rows,
      List<Key> keys,
      Map<List<String>, Estimate> subJoins,
      boolean exhaustive,
      Order cheapestOrder,
      Optional<Order> sparkOrder,
      List<HotKey> hotKeys) {
    this.rows = rows;
    this.keys = keys;
    this.subJoins = Collections.unmodifiableMap(subJoins);
    this.exhaustive = exhaustive;
    this.cheapestOrder = cheapestOrder;
    this.sparkOrder = sparkOrder;
    this.hotKeys = hotKeys;
  }

  /** Explains the join under any query that {@link JoinSize} or {@link GroupedJoinSize} takes. */
  public static Explanation of(SparkSession spark, String sql, Options options) {
    return new Explainer(JoinQuery.parse(spark, sql).rowsOnly().logWarnings()).explain(options);
  }

  public static Explanation of(Dataset<?> joined, Options options) {
    return new Explainer(JoinQuery.of(joined).rowsOnly().logWarnings()).explain(options);
  }

  /** The rows of the whole join, whatever the query then does with them. */
  public Estimate rows() {
    return rows;
  }

  /** The join graph. */
  public List<Key> keys() {
    return keys;
  }

  /**
   * The rows of each relation and of connected sub-joins, from the fewest relations to the most.
   */
  public Map<List<String>, Estimate> subJoins() {
    return subJoins;
  }

  /**
   * False beyond 10 relations, where only the sub-joins that a greedy search meets are estimated.
   */
  public boolean exhaustive() {
    return exhaustive;
  }

  public Order cheapestOrder() {
    return cheapestOrder;
  }

  /** Empty if Spark's optimizer removes a join. */
  public Optional<Order> sparkOrder() {
    return sparkOrder;
  }

  /** Up to ten, from the most rows to the fewest. */
  public List<HotKey> hotKeys() {
    return hotKeys;
  }
}
