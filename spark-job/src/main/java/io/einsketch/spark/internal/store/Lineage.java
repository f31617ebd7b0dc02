package io.einsketch.spark.internal.store;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Shims;
import io.einsketch.spark.internal.catalyst.ZonedTimes;
import io.einsketch.spark.internal.files.StoredText;
import io.einsketch.spark.internal.plan.Plans;
import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.CaseWhen;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.InheritAnalysisRules;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.ParseToDate;
import org.apache.spark.sql.catalyst.expressions.ParseToTimestamp;
import org.apache.spark.sql.catalyst.expressions.Signum;
import org.apache.spark.sql.catalyst.expressions.UnaryMinus;
import org.apache.spark.sql.catalyst.expressions.UserDefinedExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.FractionalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;

/**
 * Says how values are computed from columns, in texts that leave out what another day's table or
 * another spelling would change: aliases, qualifiers, case and casts. A digest stands for each
 * literal. Stored sketches hold these texts, so they never change.
 */
final class Lineage {
  private static final int MAX_TEXT = 200;
  private static final String ANY_COLUMN = "_";

  private final Map<ExprId, Expression> definitions = new HashMap<>();
  private final Map<Map.Entry<Expression, Boolean>, String> texts = new HashMap<>();

  /** Follows columns through the aliases in some nodes. */
  Lineage(Stream<LogicalPlan> nodes) {
    nodes
        .flatMap(Plans::expressions)
        .forEach(
            value -> {
              if (value instanceof Alias alias
                  && !alias.references().contains(alias.toAttribute())) {
                definitions.put(alias.exprId(), alias.child());
              }
            });
  }

  /** Without the names of columns, since tables may call one key by different names. */
  String key(Expression value) {
    return bare(value) instanceof Literal ? ANY_COLUMN : text(value, false);
  }

  String text(Expression value) {
    return text(value, true);
  }

  /** The factors of a product, in order, without those that can only change its sign. */
  List<Expression> factors(Expression weight) {
    Expression value = bare(weight);
    if (value instanceof Multiply || value instanceof UnaryMinus) {
      return Catalyst.list(value.children()).stream()
          .flatMap(part -> factors(part).stream())
          .toList();
    }
    if (value instanceof Signum
        || (value instanceof Literal constant && plain(constant).matches("-?1"))) {
      return List.of();
    }
    List<List<Expression>> branches = branches(value).stream().map(this::factors).toList();
    long kinds =
        branches.stream().map(own -> own.stream().map(this::text).toList()).distinct().count();
    return kinds == 1 ? branches.get(0) : List.of(value);
  }

  /** All that some values are computed from, themselves included. */
  List<Expression> parts(List<Expression> values) {
    List<Expression> parts = new ArrayList<>();
    Set<ExprId> followed = new HashSet<>();
    Deque<Expression> open = new ArrayDeque<>(values);
    while (!open.isEmpty()) {
      for (Expression part : Catalyst.descendants(open.pop()).toList()) {
        parts.add(part);
        if (part instanceof Attribute column
            && definitions.containsKey(column.exprId())
            && !ZonedTimes.isMarked(column)
            && followed.add(column.exprId())) {
          open.push(definitions.get(column.exprId()));
        }
      }
    }
    return parts;
  }

  Set<ExprId> columns(Expression value) {
    return parts(List.of(value)).stream()
        .flatMap(
            part -> part instanceof Attribute column ? Stream.of(column.exprId()) : Stream.empty())
        .filter(Predicate.not(definitions::containsKey))
        .collect(Collectors.toSet());
  }

  /** Remembered, since aliases that use each other twice stand for a tree of exponential size. */
  private String text(Expression value, boolean named) {
    String text = texts.get(Map.entry(value, named));
    if (text == null) {
      text = written(bare(value), named);
      if (text.length() > MAX_TEXT) {
        text = text.substring(0, text.offsetByCodePoints(0, MAX_TEXT / 4)) + "..." + digest(text);
      }
      texts.put(Map.entry(value, named), text);
    }
    return text;
  }

  private String written(Expression value, boolean named) {
    if (value instanceof Literal constant) {
      return digest(plain(constant));
    } else if (value instanceof Attribute column) {
      return named ? column.name().toLowerCase(Locale.ROOT) : ANY_COLUMN;
    } else if (value instanceof GetStructField field) {
      return named ? field.extractFieldName().toLowerCase(Locale.ROOT) : text(field.child(), false);
    }
    // The class is the same under every name of a function, such as lcase and lower.
    String name = value instanceof UserDefinedExpression own ? own.name() : value.nodeName();
    return Catalyst.list(
            value instanceof InheritAnalysisRules call ? call.parameters() : value.children())
        .stream()
        .map(argument -> text(argument, named))
        .collect(Collectors.joining(", ", name.toLowerCase(Locale.ROOT) + "(", ")"));
  }

  /** Below aliases and changes of type. The keys' types are compared on their own. */
  private Expression bare(Expression value) {
    if (value instanceof Attribute column && definitions.containsKey(column.exprId())) {
      return bare(definitions.get(column.exprId()));
    }
    boolean retypes =
        (value instanceof Cast cast && !truncates(cast))
            || ((value instanceof ParseToDate || value instanceof ParseToTimestamp)
                && value.children().size() == 1)
            || value.nodeName().equals("Collate")
            || Shims.isCollationKey(value);
    return retypes || value instanceof Alias ? bare(value.children().head()) : value;
  }

  private static boolean truncates(Cast cast) {
    return cast.child().dataType() instanceof FractionalType
        && cast.dataType() instanceof IntegralType;
  }

  private static List<Expression> branches(Expression value) {
    if (value instanceof If choice) {
      return List.of(choice.trueValue(), choice.falseValue());
    }
    if (value instanceof CaseWhen choice && choice.elseValue().isDefined()) {
      return Stream.concat(
              Catalyst.list(choice.branches()).stream().map(branch -> branch._2()),
              Stream.of(choice.elseValue().get()))
          .toList();
    }
    return List.of();
  }

  /** A number has one text, whatever its type. */
  private static String plain(Literal constant) {
    String text = constant.toString();
    return constant.dataType() instanceof NumericType && text.matches("-?\\d.*")
        ? new BigDecimal(text).stripTrailingZeros().toString()
        : text;
  }

  private static String digest(String text) {
    return "#" + StoredText.digest(text).substring(0, 12);
  }
}
