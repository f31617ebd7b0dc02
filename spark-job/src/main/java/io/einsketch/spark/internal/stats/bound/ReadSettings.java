package io.einsketch.spark.internal.stats.bound;

import com.google.common.hash.HashCode;
import io.einsketch.spark.internal.catalyst.Catalyst;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import scala.Product;

/**
 * The ways in which one query's tables of files are read. Most of them share a thousand settings.
 */
final class ReadSettings {
  /** The settings that jobs often change, and that cannot alter what is read. */
  private static final Pattern HARMLESS =
      Pattern.compile(
          "spark\\.(einsketch\\..*|sql\\.(adaptive\\..*|shuffle\\..*|autoBroadcastJoinThreshold))");

  private final SparkSession spark;
  private final Map<Object, Shared> byOptions = new HashMap<>();

  private record Shared(Configuration hadoop, HashCode digest) {}

  ReadSettings(SparkSession spark) {
    this.spark = spark;
  }

  SparkSession spark() {
    return spark;
  }

  /** These include the session's settings, and the table's options but for its paths. */
  Configuration hadoop(HadoopFsRelation table) {
    return shared(table).hadoop;
  }

  /** All that decides which rows come of a table's files. */
  Stream<Object> describe(HadoopFsRelation table) {
    // Delta's format holds the mapping from columns to those of the files.
    Stream<Object> mapping =
        table.fileFormat() instanceof Product delta ? Catalyst.arguments(delta) : Stream.empty();
    return Stream.concat(
        Stream.of(
            table.fileFormat().getClass(),
            table.options(),
            table.schema().json(),
            spark.sessionState().conf().sessionLocalTimeZone(),
            shared(table).digest),
        mapping);
  }

  private Shared shared(HadoopFsRelation table) {
    return byOptions.computeIfAbsent(
        Catalyst.list(table.options().toList()).stream()
            .filter(option -> !List.of("path", "paths").contains(option._1()))
            .collect(Collectors.toSet()),
        unused -> {
          Configuration hadoop = spark.sessionState().newHadoopConfWithOptions(table.options());
          return new Shared(
              hadoop,
              FactCache.digest(
                  StreamSupport.stream(hadoop.spliterator(), false)
                      .filter(setting -> !HARMLESS.matcher(setting.getKey()).matches())
                      .map(String::valueOf)
                      .sorted()));
        });
  }
}
