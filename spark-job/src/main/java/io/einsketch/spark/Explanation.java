package io.einsketch.spark;

import io.einsketch.Estimate;
import io.einsketch.Options;
import io.einsketch.spark.internal.query.JoinQuery;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Why a join is as large as it is, and how to write it. Relations are named by their aliases.
 *
 * <pre>{@code
 * Explanation why = Explanation.of(orders.join(clicks, "user_id"), Options.defaults());
 * why.hotKeys().forEach(hot -> System.out.println(hot.value() + " makes " + hot.share()));
 * why.cheapestOrder().sql().ifPresent(System.out::println);
 * }</pre>
 */
public final class Explanation {
  /** A key, with the expression for it in each relation that has it. */
  public static final class Key {
    private final Map<String, String> expressions;

    Key(Map<String, String> expressions) {
      this.expressions = Collections.unmodifiableMap(expressions);
    }

    /**
     * {@return the key's SQL expression by relation} Several columns that are joined together are
     * in parentheses.
     */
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

    /**
     * {@return the relations that each join brings together, from the first to run to the whole}
     */
    public List<List<String>> joins() {
      return joins;
    }

    /** {@return the sum of the estimated rows of every join but the last} */
    public double intermediateRows() {
      return intermediateRows;
    }

    /**
     * {@return the query in this order, or empty if it cannot be written so that Spark accepts it}
     */
    public Optional<String> sql() {
      return sql;
    }

    /** {@return the order as a tree, such as {@code (a JOIN b) JOIN c}} */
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

    /** {@return the key that takes the value} */
    public Key key() {
      return key;
    }

    /** {@return the value, with a field for each column of the key} */
    public Row value() {
      return value;
    }

    /** {@return the rows of the join that have the value} */
    public Estimate rows() {
      return rows;
    }

    /** {@return the value's share of the join's estimated rows, from 0 to 1} */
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

  /**
   * Explains the join under a query. It scans the tables before it returns.
   *
   * @param spark the session in which the query's tables are known
   * @param sql any query that {@link JoinSize} or {@link GroupedJoinSize} takes
   * @param options the method, accuracy and memory
   * @return the sizes of the sub-joins, the orders and the hot keys
   * @throws io.einsketch.BadInputException if the query cannot be estimated, or not with these
   *     options
   */
  public static Explanation of(SparkSession spark, String sql, Options options) {
    return new Explainer(JoinQuery.parse(spark, sql).rowsOnly().logWarnings()).explain(options);
  }

  /**
   * Explains the join under a DataFrame. It scans the tables before it returns.
   *
   * @param joined any DataFrame that {@link JoinSize} or {@link GroupedJoinSize} takes
   * @param options the method, accuracy and memory
   * @return the sizes of the sub-joins, the orders and the hot keys
   * @throws io.einsketch.BadInputException if the query cannot be estimated, or not with these
   *     options
   */
  public static Explanation of(Dataset<?> joined, Options options) {
    return new Explainer(JoinQuery.of(joined).rowsOnly().logWarnings()).explain(options);
  }

  /** {@return the rows of the whole join, whatever the query then does with them} */
  public Estimate rows() {
    return rows;
  }

  /** {@return the keys, which together make the join graph} */
  public List<Key> keys() {
    return keys;
  }

  /**
   * {@return the rows of each relation and of connected sub-joins, from the fewest relations to the
   * most}
   */
  public Map<List<String>, Estimate> subJoins() {
    return subJoins;
  }

  /**
   * {@return whether every connected sub-join was estimated} Beyond 10 relations, only those that a
   * greedy search meets are.
   */
  public boolean exhaustive() {
    return exhaustive;
  }

  /** {@return the order with the fewest intermediate rows among those that were searched} */
  public Order cheapestOrder() {
    return cheapestOrder;
  }

  /** {@return the order that Spark would run, or empty if its optimizer removes a join} */
  public Optional<Order> sparkOrder() {
    return sparkOrder;
  }

  /**
   * {@return up to ten values that make many of the join's rows, from the most rows to the fewest}
   */
  public List<HotKey> hotKeys() {
    return hotKeys;
  }
}
