package io.einsketch.spark.internal.plan.written;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Plans;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StringType;

/**
 * Outside ANSI mode, Spark takes text such as $5 for NULL where a query needs a number. A file's
 * column is text only by our guess, so a cast of it that nobody asked for must not lose a value.
 */
public final class LenientCasts {
  private static final String COLUMN = "einsketch.textColumn";
  private static final String CELLS = "einsketch.oddCells";

  private LenientCasts() {}

  /**
   * For an alias within a table's plan, and not for its output, whose metadata a store would keep.
   *
   * @param cells those of the column that are least likely to survive a cast
   */
  public static Metadata mark(String path, String column, List<String> cells) {
    return new MetadataBuilder()
        .putString(COLUMN, "%s: column %s".formatted(path, column))
        .putStringArray(CELLS, cells.toArray(String[]::new))
        .build();
  }

  static void refuseIn(LogicalPlan plan) {
    List<Expression> parts = Catalyst.nodes(plan).flatMap(Plans::subexpressions).toList();
    Map<ExprId, Alias> aliases = new HashMap<>();
    for (Expression part : parts) {
      // An alias that keeps the identity of its column leads nowhere.
      if (part instanceof Alias alias && !alias.references().contains(alias.toAttribute())) {
        aliases.put(alias.exprId(), alias);
      }
    }
    for (Expression part : parts) {
      if (part instanceof Cast cast
          && cast.evalMode().equals(EvalMode.LEGACY())
          && Catalyst.isImplicit(cast)) {
        markOf(cast.child(), aliases).ifPresent(mark -> requireLossless(cast, mark));
      }
    }
  }

  private static Optional<Metadata> markOf(Expression text, Map<ExprId, Alias> aliases) {
    if (text instanceof Cast cast && cast.dataType() instanceof StringType) {
      return markOf(cast.child(), aliases);
    }
    Alias alias = text instanceof Attribute column ? aliases.get(column.exprId()) : null;
    if (alias == null) {
      return Optional.empty();
    }
    return alias.metadata().contains(CELLS)
        ? Optional.of(alias.metadata())
        : markOf(alias.child(), aliases);
  }

  private static void requireLossless(Cast cast, Metadata mark) {
    for (String cell : mark.getStringArray(CELLS)) {
      Cast strict =
          new Cast(
              Literal.create(cell, cast.child().dataType()),
              cast.dataType(),
              cast.timeZoneId(),
              EvalMode.TRY());
      if (strict.eval(null) == null) {
        throw new BadInputException(
            "%s is text, and the query takes it for %s, which '%s' is not; correct such cells, name them with --null if they mean no value, or convert the column in the query"
                .formatted(mark.getString(COLUMN), cast.dataType().sql(), cell));
      }
    }
  }
}
