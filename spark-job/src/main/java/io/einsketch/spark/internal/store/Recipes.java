package io.einsketch.spark.internal.store;

import io.einsketch.internal.join.stored.Recipe;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Operator;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.plan.network.Source;
import io.einsketch.spark.internal.plan.written.WrittenQuery;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.ParseToDate;
import org.apache.spark.sql.catalyst.expressions.ParseToTimestamp;
import org.apache.spark.sql.catalyst.expressions.TimeZoneAwareExpression;
import org.apache.spark.sql.catalyst.expressions.TimestampFormatterHelper;
import org.apache.spark.sql.catalyst.expressions.aggregate.Sum;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.SubqueryAlias;
import org.apache.spark.sql.catalyst.plans.logical.View;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;

/** Reads the recipe of a stored sketch off a query, or off an aggregate's arguments. */
public final class Recipes {

  private Recipes() {}

  /** What a query says of each relation, whatever its table holds and however that is read. */
  static List<Recipe> ofQuery(WrittenQuery query) {
    return query.requireNetwork().sources().stream()
        .map(source -> ofSource(query, source))
        .toList();
  }

  private static Recipe ofSource(WrittenQuery query, Source source) {
    Lineage lineage =
        new Lineage(Stream.concat(aboveTables(query.plan()), aboveTables(source.table())));
    List<String> summed =
        named(
            List.of(),
            source.weight().stream().flatMap(own -> summed(query, own, lineage)),
            lineage);
    List<String> filters =
        Stream.concat(
                source.conditions().stream(),
                aboveTables(source.table())
                    .flatMap(
                        node ->
                            node instanceof Filter filter
                                ? Catalyst.conjuncts(filter.condition())
                                : Stream.empty()))
            .filter(test -> !(test instanceof IsNotNull))
            .map(lineage::text)
            .distinct()
            .toList();
    return new Recipe(
        source.keys().stream().map(lineage::key).toList(),
        summed,
        summed,
        filters,
        false,
        Map.of());
  }

  /**
   * Adds what is known only when rows are sketched.
   *
   * @param weight a further factor, which counts as a sign until its values show otherwise
   */
  static Recipe ofScan(Recipe query, Source source, Optional<Expression> weight, SQLConf conf) {
    Lineage lineage = new Lineage(Stream.empty());
    List<Expression> values =
        Stream.of(source.keys().stream(), source.weight().stream(), weight.stream())
            .flatMap(part -> part)
            .toList();
    return new Recipe(
        query.keys(),
        named(query.factors(), weight.map(lineage::factors).orElse(List.of()).stream(), lineage),
        query.summed(),
        query.filters(),
        false,
        settings(new Lineage(Catalyst.descendants(source.table())).parts(values), conf));
  }

  /** An aggregate sees no plan, so what a subquery computed is a column like any other. */
  public static Recipe ofArguments(List<Expression> keys, Optional<Expression> weight) {
    Lineage lineage = new Lineage(Stream.empty());
    return new Recipe(
        keys.stream().map(lineage::key).toList(),
        named(List.of(), weight.map(lineage::factors).orElse(List.of()).stream(), lineage),
        List.of(),
        List.of(),
        false,
        settings(
            lineage.parts(Stream.concat(keys.stream(), weight.stream()).toList()), SQLConf.get()));
  }

  /** In the order in which a recipe names them. */
  public static List<Expression> factors(Expression weight) {
    return new Lineage(Stream.empty()).factors(weight);
  }

  /** The factors of the query's SUM that are in one relation's weight. */
  private static Stream<Expression> summed(WrittenQuery query, Expression weight, Lineage lineage) {
    Set<ExprId> own = lineage.columns(weight);
    return aboveTables(query.plan())
        .filter(Operator::hasJoin)
        .flatMap(Plans::subexpressions)
        .filter(Sum.class::isInstance)
        .limit(1)
        .flatMap(sum -> lineage.factors(sum.children().head()).stream())
        .filter(
            factor ->
                lineage.columns(factor).isEmpty()
                    || !Collections.disjoint(own, lineage.columns(factor)));
  }

  /** A repeated factor gets a name of its own, so that a square differs from its root. */
  private static List<String> named(
      List<String> earlier, Stream<Expression> factors, Lineage lineage) {
    List<String> names = new ArrayList<>(earlier);
    for (String name : factors.map(lineage::text).toList()) {
      while (names.contains(name)) {
        name += "'";
      }
      names.add(name);
    }
    return List.copyOf(names);
  }

  /** The nodes that the query's own text made. A view, or a name in a catalog, is a table. */
  private static Stream<LogicalPlan> aboveTables(LogicalPlan node) {
    if (node instanceof View
        || (node instanceof SubqueryAlias named && named.identifier().qualifier().nonEmpty())) {
      return Stream.empty();
    }
    return Stream.concat(
        Stream.of(node), Plans.inputs(node).stream().flatMap(Recipes::aboveTables));
  }

  /** ANSI mode is not among them: it turns a NULL or an overflow into an error, and no sketch. */
  private static Map<String, String> settings(List<Expression> parts, SQLConf conf) {
    Map<String, String> settings = new TreeMap<>();
    for (Expression part : parts) {
      if (part instanceof TimeZoneAwareExpression zoned && usesZone(part)) {
        settings.put(
            SQLConf.SESSION_LOCAL_TIMEZONE().key(),
            zoned.zoneId().normalized().getId().replaceFirst("^Z$", "UTC"));
      }
      boolean parses = part instanceof ParseToDate || part instanceof ParseToTimestamp;
      if (part instanceof TimestampFormatterHelper || (parses && part.children().size() > 1)) {
        String policy = SQLConf.LEGACY_TIME_PARSER_POLICY().key();
        // The third policy fails wherever these two differ.
        settings.put(
            policy, conf.getConfString(policy).equalsIgnoreCase("LEGACY") ? "LEGACY" : "CORRECTED");
      }
    }
    return settings;
  }

  private static boolean usesZone(Expression value) {
    List<DataType> types =
        Stream.concat(Stream.of(value), Catalyst.list(value.children()).stream())
            .map(Expression::dataType)
            .toList();
    if (value instanceof Cast cast) {
      return cast.needsTimeZone() && types.contains(DataTypes.TimestampType);
    }
    boolean local =
        types.contains(DataTypes.DateType) || types.contains(DataTypes.TimestampNTZType);
    return ((TimeZoneAwareExpression) value).timeZoneId().isDefined()
        && (types.contains(DataTypes.TimestampType) || !local);
  }
}
