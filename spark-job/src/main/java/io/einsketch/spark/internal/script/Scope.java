package io.einsketch.spark.internal.script;

import com.google.common.collect.Iterables;
import io.einsketch.BadInputException;
import io.einsketch.spark.internal.catalyst.Catalyst;
import io.einsketch.spark.internal.catalyst.Foreign;
import io.einsketch.spark.internal.plan.written.AnalyzedQuery;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.catalog.SessionCatalog;
import org.apache.spark.sql.connector.catalog.CatalogPlugin;
import org.apache.spark.sql.connector.catalog.Identifier;
import org.apache.spark.sql.connector.catalog.Table;
import org.apache.spark.sql.connector.catalog.TableCatalog;

/**
 * What a name means at one place in a script. The session's own temporary views are the user's
 * files, and count as tables.
 *
 * @param namespace begins with its catalog, and need not exist
 * @param temporary the keys of the script's temporary views
 */
record Scope(SparkSession spark, List<String> namespace, Set<List<String>> temporary) {
  static List<String> namespaceOf(SparkSession spark) {
    return concat(
        List.of(((CatalogPlugin) catalogs(spark).call("currentCatalog").value()).name()),
        List.of((String[]) catalogs(spark).call("currentNamespace").value()));
  }

  /** It is a class up to Spark 4.1, and then an interface. */
  private static Foreign catalogs(SparkSession spark) {
    return new Foreign(spark.sessionState().catalogManager());
  }

  /** One for all spellings of a name. */
  List<String> key(List<String> name) {
    return isTemporary(name) ? temporaryKey(name) : folded(qualified(name));
  }

  boolean isTemporary(List<String> name) {
    return temporary.contains(temporaryKey(name));
  }

  /** In a catalog with no name. */
  List<String> temporaryKey(List<String> name) {
    return folded(concat(List.of(""), name));
  }

  List<String> qualified(List<String> name) {
    return name.size() == 1 ? concat(namespace, name) : inCatalog(name);
  }

  List<String> inCatalog(List<String> name) {
    return (Boolean) catalogs(spark).call("isCatalogRegistered", name.get(0)).value()
        ? name
        : concat(namespace.subList(0, 1), name);
  }

  List<String> folded(List<String> name) {
    return spark.sessionState().conf().caseSensitiveAnalysis()
        ? name
        : name.stream().map(part -> part.toLowerCase(Locale.ROOT)).toList();
  }

  /** The name by which Spark finds the same table, though it may be in another namespace. */
  List<String> forSpark(List<String> name) {
    List<String> full = qualified(name);
    boolean isSame = full.equals(new Scope(spark, namespaceOf(spark), temporary).qualified(name));
    return file(name).orElse(isSame ? name : full);
  }

  /** Files stand in the current database, unless the catalog has a table of that full name. */
  Optional<List<String>> file(List<String> name) {
    SessionCatalog session = spark.sessionState().catalog();
    if (session.isTempView(Catalyst.seq(name))) {
      return Optional.of(name);
    }
    List<String> bare = List.of(Iterables.getLast(name));
    boolean standsHere =
        session.isTempView(Catalyst.seq(bare))
            && folded(qualified(name)).equals(folded(qualified(bare)));
    return standsHere && inSpark(name).isEmpty() ? Optional.of(bare) : Optional.empty();
  }

  Optional<Table> inSpark(List<String> name) {
    List<String> parts = qualified(name);
    Identifier identifier =
        Identifier.of(
            parts.subList(1, parts.size() - 1).toArray(String[]::new), Iterables.getLast(parts));
    try {
      return catalogs(spark).call("catalog", parts.get(0)).value() instanceof TableCatalog catalog
          ? Optional.of(AnalyzedQuery.read("", () -> catalog.loadTable(identifier)))
          : Optional.empty();
    } catch (BadInputException notFound) {
      return Optional.empty();
    }
  }

  static List<String> concat(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
