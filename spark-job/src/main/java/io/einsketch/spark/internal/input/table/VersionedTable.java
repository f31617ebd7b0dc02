package io.einsketch.spark.internal.input.table;

import io.einsketch.BadInputException;
import io.einsketch.spark.internal.files.Location;
import java.net.URI;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.fs.GlobPattern;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/**
 * A Delta, Iceberg or Hudi table. Its folder also holds rows that were deleted, replaced or never
 * committed, so it is never read as plain files.
 *
 * @param root its top folder
 * @param named the top folder, or a part of it
 */
record VersionedTable(Connector connector, Location root, NamedPath named) {
  private static final String ICEBERG_CATALOG = "spark.sql.catalog.default_iceberg";

  /** The table that a path is, or lies in. A text file beside the data stands for itself. */
  static Optional<VersionedTable> around(NamedPath named) {
    return Stream.iterate(named.folder(), Objects::nonNull, Path::getParent)
        .flatMap(folder -> ifReadable(named, folder).stream())
        .findFirst()
        .filter(VersionedTable::holdsNamed);
  }

  private static Optional<VersionedTable> at(NamedPath named, Path folder) {
    Location root = named.location().at(folder);
    return Connector.ofFolder(root).map(connector -> new VersionedTable(connector, root, named));
  }

  private static Optional<VersionedTable> ifReadable(NamedPath named, Path folder) {
    try {
      return at(named, folder);
    } catch (BadInputException unreadable) {
      // A user may be allowed to read nothing above what was named.
      if (folder.equals(named.path())) {
        throw unreadable;
      }
      return Optional.empty();
    }
  }

  private boolean holdsNamed() {
    if (named.isGlob() || named.path().equals(named.folder()) || isIcebergVersion()) {
      return true;
    }
    if (TableFormat.of(List.of(named.location())).isText()) {
      return false;
    }
    throw refusal(
        "and may hold rows that were deleted; name that folder, or a partition folder in it");
  }

  /** Refuses files that belong to a table further down than the path that was named. */
  static void requireNoneBelow(NamedPath named, List<Location> files) {
    Set<Path> folders = new LinkedHashSet<>();
    for (Location file : files) {
      Path folder = file.qualifiedPath().getParent();
      while (folder.depth() > named.folder().depth() && folders.add(folder)) {
        folder = folder.getParent();
      }
    }
    Optional<VersionedTable> below =
        folders.parallelStream().flatMap(folder -> at(named, folder).stream()).findFirst();
    if (below.isPresent()) {
      throw new BadInputException(
          "%s takes in %s, %s, whose files may hold deleted rows; name that folder as a table of its own"
              .formatted(named, below.get().root, below.get().connector.kind()));
    }
  }

  Dataset<Row> open(SparkSession spark) {
    Optional<String> step = connector.missingStep(spark);
    if (step.isPresent()) {
      throw refusal("whose files may hold deleted rows; " + step.get());
    }
    if (connector == Connector.ICEBERG) {
      prepareIceberg(spark);
    }
    try {
      Dataset<Row> rows =
          spark
              .read()
              .format(connector.format())
              .load((isIcebergVersion() ? named.path() : root).toString());
      return isWhole() ? rows : namedPart(rows);
    } catch (LinkageError e) {
      throw new BadInputException(
          "the connector for %s does not fit Spark %s (%s); take it away to be told which one does"
              .formatted(root, spark.version(), e),
          e);
    }
  }

  /** Without the columns that Hudi puts first, for readers that go by position. */
  Dataset<Row> openOwnColumns(SparkSession spark) {
    Dataset<Row> rows = open(spark);
    Stream<String> added = Stream.of(rows.columns()).filter(name -> name.startsWith("_hoodie_"));
    return rows.drop(added.toArray(String[]::new));
  }

  private void prepareIceberg(SparkSession spark) {
    List<String> versions = Connector.icebergVersions(root);
    if (!isIcebergVersion() && !versions.stream().allMatch(name -> name.startsWith("v"))) {
      throw refusal(
          "whose current version only its catalog knows; use its name in that catalog, or give the"
              + " path of one version, such as "
              + root.child("metadata").child(versions.get(versions.size() - 1)));
    }
    // Iceberg loads paths through this catalog, which by default needs Hive's classes.
    if (spark.conf().getOption(ICEBERG_CATALOG).isEmpty()) {
      spark.conf().set(ICEBERG_CATALOG, "org.apache.iceberg.spark.SparkCatalog");
      spark.conf().set(ICEBERG_CATALOG + ".type", "hadoop");
      spark.conf().set(ICEBERG_CATALOG + ".warehouse", root.toString());
      spark.conf().set(ICEBERG_CATALOG + ".cache-enabled", false);
    }
  }

  private boolean isIcebergVersion() {
    return connector == Connector.ICEBERG && Connector.isIcebergVersion(named.path().getName());
  }

  private boolean isWhole() {
    return named.path().equals(root.path())
        || isIcebergVersion()
        || (connector == Connector.ICEBERG && named.path().equals(root.child("data").path()));
  }

  /** It goes by each row's path and not by a listing, which a commit could make stale. */
  private Dataset<Row> namedPart(Dataset<Row> rows) {
    String top = root.path().toUri().getPath().replaceFirst("/?$", "/");
    String part = named.path().toUri().getPath().substring(top.length());
    boolean glob = named.isGlob();
    boolean delta = connector == Connector.DELTA;
    BadInputException refusal =
        refusal("which cannot be read in such parts; name the table and filter it with WHERE");
    if (connector == Connector.HUDI
        || (glob && part.matches(".*\\{[^}]*/.*"))
        || (!delta && part.matches("metadata(/.*)?"))) {
      throw refusal;
    }
    String elsewhere = refusal.getMessage() + ", since it has rows in ";
    int depth = part.split("/", -1).length;
    FileLookup<Boolean> isNamed =
        new FileLookup<>(
            name -> {
              String path = (delta ? URI.create(name) : new Path(name).toUri()).getPath();
              if (!path.startsWith(top)) {
                throw new BadInputException(elsewhere + name);
              }
              // With as many slashes on both sides, no wildcard takes in one.
              Stream<String> steps = Stream.of(path.substring(top.length()).split("/", -1));
              String found = steps.limit(depth).collect(Collectors.joining("/"));
              return glob ? new GlobPattern(part).matches(found) : part.equals(found);
            });
    Column file =
        delta
            ? rows.metadataColumn("_metadata").getField("file_path")
            : rows.metadataColumn("_file");
    return rows.where(functions.udf(isNamed, DataTypes.BooleanType).apply(file));
  }

  private BadInputException refusal(String rest) {
    String subject = named.path().equals(root.path()) ? " is " : " lies in " + root + ", ";
    return new BadInputException(named + subject + connector.kind() + ", " + rest);
  }
}
