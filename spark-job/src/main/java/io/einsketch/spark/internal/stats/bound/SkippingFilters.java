package io.einsketch.spark.internal.stats.bound;

import io.einsketch.spark.internal.catalyst.Catalyst;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.In;
import org.apache.spark.sql.catalyst.expressions.InSet;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.StartsWith;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.AtomicType;

/**
 * The comparisons of columns with constants, by which a connector skips files. Unlike other
 * filters, they can be spelt out in full, and so be part of a version.
 */
record SkippingFilters(LogicalPlan leaf, List<Expression> tests) {
  private static final List<Class<?>> PARTS =
      List.of(
          Attribute.class,
          BinaryComparison.class,
          In.class,
          InSet.class,
          IsNull.class,
          IsNotNull.class,
          StartsWith.class,
          And.class,
          Or.class,
          Not.class);

  static SkippingFilters among(List<Expression> tests, LogicalPlan leaf) {
    return new SkippingFilters(
        leaf,
        tests.stream()
            .filter(test -> Catalyst.descendants(test).allMatch(SkippingFilters::isPlain))
            .toList());
  }

  private static boolean isPlain(Expression part) {
    return part.dataType() instanceof AtomicType
        && (part instanceof Literal || PARTS.stream().anyMatch(kind -> kind.isInstance(part)));
  }

  /** The same for equal filters in any query, in whichever order they are written. */
  Stream<String> digests() {
    return tests.stream()
        .map(test -> FactCache.digest(Catalyst.descendants(test).flatMap(this::words)).toString())
        .sorted();
  }

  private Stream<Object> words(Expression part) {
    Stream<?> own = Stream.empty();
    if (part instanceof Attribute column) {
      own = Stream.of(leaf.output().indexWhere(column::semanticEquals));
    } else if (part instanceof Literal constant) {
      own = Stream.of(FactCache.spelt(constant.value()));
    } else if (part instanceof InSet values) {
      own = Catalyst.list(values.hset().toList()).stream().map(FactCache::spelt).sorted();
    }
    return Stream.of(
        part.nodeName(), part.dataType().json(), part.children().size(), FactCache.digest(own));
  }
}
