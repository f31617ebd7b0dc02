package io.einsketch.spark.internal.plan.names;

import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.plan.Plans;
import io.einsketch.spark.internal.text.Placeholders;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryOperator;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.catalyst.expressions.In;
import org.apache.spark.sql.catalyst.expressions.InSet;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.aggregate.PivotFirst;
import org.apache.spark.sql.catalyst.expressions.objects.StaticInvoke;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.StringType;

/**
 * Writes a plan's expressions for a log, with a ? for each literal that could identify somebody.
 * Spark's own text is of no use: many expressions print values that are not among their children.
 */
public final class AnonymousText {
  private static final String HIDDEN = "?";

  /** The shapes of the names that Spark makes of a column's expression, literals and all. */
  private static final Pattern GENERATED =
      Pattern.compile("^[^\\p{L}_]|^CASE |\\S[(\\[]|['@\\p{Cc}]| R?I?LIKE ");

  /** Columns that are named by a bare literal, or by a value of a pivot. */
  private final Set<String> namedByValue = new HashSet<>();

  /** Takes the plans that define the expressions' columns. */
  public AnonymousText(LogicalPlan... plans) {
    Stream.of(plans)
        .flatMap(Catalyst::nodes)
        .flatMap(Plans::subexpressions)
        .forEach(this::noteNames);
  }

  /** With the columns of one more plan. */
  AnonymousText with(LogicalPlan plan) {
    AnonymousText both = new AnonymousText(plan);
    both.namedByValue.addAll(namedByValue);
    return both;
  }

  private void noteNames(Expression part) {
    if (part instanceof PivotFirst pivot) {
      Catalyst.list(pivot.pivotColumnValues())
          .forEach(value -> namedByValue.add(String.valueOf(value)));
    } else if (part instanceof Alias column
        && !column.child().references().exists(read -> read.name().equals(column.name()))) {
      Catalyst.descendants(column.child())
          .filter(value -> value instanceof Literal && value.dataType() instanceof StringType)
          .map(Expression::toString)
          .filter(value -> isNamedBy(column.name(), value))
          .forEach(namedByValue::add);
    }
  }

  /** A pivot with several aggregates adds their names to its values. */
  private static boolean isNamedBy(String name, String value) {
    return name.equals(value) || name.startsWith(value + "_");
  }

  /** A column's name, unless it may hold a value. */
  public String name(String name) {
    boolean hidden =
        GENERATED.matcher(name).find()
            || namedByValue.stream().anyMatch(value -> isNamedBy(name, value));
    return hidden ? HIDDEN : name;
  }

  /** With columns as Spark writes them. */
  public String of(Expression value) {
    return of(value, column -> name(column.name()).equals(HIDDEN) ? HIDDEN : column.sql());
  }

  /** With columns as a function writes them. */
  public String of(Expression value, Function<Attribute, String> columns) {
    List<String> parts =
        Catalyst.list(value.children()).stream().map(child -> of(child, columns)).toList();
    if (value instanceof Attribute column) {
      return columns.apply(column);
    } else if (value instanceof Literal literal) {
      Object plain = CatalystTypeConverters.convertToScala(literal.value(), literal.dataType());
      return Placeholders.include(plain) ? literal.sql() : HIDDEN;
    } else if (value instanceof BinaryOperator operator) {
      return "(%s %s %s)".formatted(parts.get(0), operator.sqlOperator(), parts.get(1));
    } else if (value instanceof Cast) {
      return "CAST(%s AS %s)"
          .formatted(parts.get(0), value.dataType().typeName().toUpperCase(Locale.ROOT));
    } else if (value instanceof GetStructField field) {
      return parts.get(0) + "." + name(field.extractFieldName());
    } else if (value instanceof In || value instanceof InSet) {
      return "(%s IN (%s))".formatted(parts.get(0), HIDDEN);
    }
    return (value instanceof StaticInvoke call ? call.functionName() : value.prettyName())
        + parts.stream().collect(Collectors.joining(", ", "(", ")"));
  }
}
