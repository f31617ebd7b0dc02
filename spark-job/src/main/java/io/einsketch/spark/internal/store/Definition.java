package io.einsketch.spark.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.einsketch.BadInputException;
import io.einsketch.Method;
import io.einsketch.Options;
import io.einsketch.internal.format.Kinship;
import io.einsketch.internal.stored.JoinShape;
import io.einsketch.internal.stored.Role;
import io.einsketch.internal.stored.Scheme;
import io.einsketch.internal.stored.StoredSketch;
import io.einsketch.spark.internal.files.Location;
import io.einsketch.spark.internal.plan.JoinQuery;
import io.einsketch.spark.internal.plan.Source;
import io.einsketch.spark.internal.plan.TableNames;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;

/**
 * A query with the columns of its tables, so that one relation can be sketched without the others.
 *
 * @param tables by name as the query writes it
 * @param roles in the order of the relations
 */
public record Definition(String sql, Map<String, StructType> tables, List<Role> roles) {
  private static final String FORMAT = "einsketch join definition";
  private static final int VERSION = 1;

  public static Definition of(SparkSession spark, String sql, Options options) {
    QuerySketcher sketcher = QuerySketcher.of(JoinQuery.parse(spark, sql).logWarnings(), options);
    Definition definition =
        new Definition(
            sql.strip(),
            TableNames.schemas(spark, sql),
            sketcher.shape().names().stream().map(sketcher::role).toList());
    if (TableNames.bind(spark, sql, definition.standIns(spark)).operands().size()
        != definition.roles.size()) {
      throw new BadInputException(
          "a view in the query hides a join; write that join in the query itself");
    }
    if (definition.roles.stream().anyMatch(role -> role.keyTypes().contains("void"))) {
      throw new BadInputException(
          "a key has no values to show its type; cast it, or define the join on tables that have"
              + " rows");
    }
    return definition;
  }

  public Scheme scheme() {
    return roles.get(0).scheme();
  }

  public JoinShape shape() {
    return requireNonNull(scheme().shape());
  }

  /** The query with the tables of some relations looked up, and stand-ins for the others. */
  public QuerySketcher bind(SparkSession spark, List<String> relations) {
    Map<String, Dataset<Row>> bound = standIns(spark);
    bound.keySet().removeAll(tablesOf(spark, relations));
    return sketcher(spark, bound);
  }

  /** The query with some rows as one relation's table. */
  public QuerySketcher bind(String relation, Dataset<Row> rows) {
    SparkSession spark = rows.sparkSession();
    requireRowByRow(spark, relation);
    Set<String> read = tablesOf(spark, List.of(relation));
    if (read.size() != 1) {
      throw new BadInputException(
          "relation %s reads the tables %s, so one DataFrame cannot give its rows"
              .formatted(relation, read));
    }
    Map<String, Dataset<Row>> bound = standIns(spark);
    bound.put(read.iterator().next(), rows);
    return sketcher(spark, bound);
  }

  /** Refuses a relation whose sketch is not the sum of those made from parts of its table. */
  public void requireRowByRow(SparkSession spark, String relation) {
    if (!TableNames.isRowByRow(
        TableNames.bind(spark, sql, standIns(spark)).sources().get(shape().positionOf(relation)))) {
      throw new BadInputException(
          "relation %s cannot be sketched in parts, since its rows depend on each other through DISTINCT, GROUP BY, LIMIT, a window or a subquery"
              .formatted(relation));
    }
  }

  private QuerySketcher sketcher(SparkSession spark, Map<String, Dataset<Row>> bound) {
    JoinQuery query = TableNames.bind(spark, sql, bound);
    Kinship.requireSame("network", shape(), QuerySketcher.shapeOf(query));
    return new QuerySketcher(query, scheme());
  }

  public Set<String> tablesOf(SparkSession spark, List<String> relations) {
    List<Source> sources = TableNames.bind(spark, sql, standIns(spark)).sources();
    return relations.stream()
        .flatMap(
            relation -> TableNames.standInsOf(sources.get(shape().positionOf(relation))).stream())
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private Map<String, Dataset<Row>> standIns(SparkSession spark) {
    Map<String, Dataset<Row>> standIns = new HashMap<>();
    tables.forEach((name, schema) -> standIns.put(name, TableNames.standIn(spark, name, schema)));
    return standIns;
  }

  /** Refuses a sketch that is not one of this join's. */
  public StoredSketch require(StoredSketch sketch) {
    scheme().unify(sketch.role().scheme());
    if (!sketch.role().isNamed()) {
      throw new BadInputException(
          "the sketch does not say which relation it is of; make it with the network " + shape());
    }
    if (!sketch.isEmpty()) {
      Kinship.requireSame(
          "the type of the keys",
          roles.get(shape().positionOf(sketch.role().relation())).keyTypes(),
          sketch.role().keyTypes());
    }
    return sketch;
  }

  /** Refuses another query or other settings. Tables may have gained columns. */
  public void requireSame(Definition other) {
    scheme().unify(other.scheme());
    Kinship.requireSame(
        "the query", sql.replaceAll("\\s+", " "), other.sql.replaceAll("\\s+", " "));
  }

  public String toJson() {
    Scheme scheme = scheme();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("format", FORMAT)
            .put("formatVersion", VERSION)
            .put("sql", sql)
            .put("network", scheme.describeShape())
            .put("method", scheme.method().toString())
            .put("size", scheme.size())
            .put("repetitions", scheme.repetitions())
            // Many JSON readers would round a 64-bit number.
            .put("seed", Long.toString(scheme.seed()));
    ObjectNode keyTypes = json.putObject("keyTypes");
    roles.forEach(role -> role.keyTypes().forEach(keyTypes.putArray(role.relation())::add));
    ObjectNode schemas = json.putObject("tables");
    tables.forEach((name, schema) -> schemas.set(name, parse(schema.json())));
    return json.toPrettyString() + "\n";
  }

  public static boolean isDefinition(byte[] start) {
    return new String(start, UTF_8).contains('"' + FORMAT + '"');
  }

  public static Definition read(Location file) {
    return file.read(bytes -> fromJson(new String(bytes, UTF_8)));
  }

  public static Definition fromJson(String text) {
    JsonNode json = parse(text.replaceFirst("^\\uFEFF", ""));
    if (!json.path("format").asText().equals(FORMAT)) {
      throw new BadInputException("not a join definition");
    }
    if (json.path("formatVersion").asInt() != VERSION) {
      throw new BadInputException(
          "the join definition has format version %s, and this release reads %d"
              .formatted(json.path("formatVersion"), VERSION));
    }
    try {
      JoinShape shape = JoinShape.parse(json.required("network").asText());
      Scheme scheme =
          new Scheme(
              shape,
              Method.valueOf(json.required("method").asText().toUpperCase(Locale.ROOT)),
              json.required("size").asInt(),
              json.required("repetitions").asInt(),
              Long.parseLong(json.required("seed").asText()));
      List<Role> roles = new ArrayList<>();
      for (String relation : shape.names()) {
        List<String> types = new ArrayList<>();
        json.required("keyTypes").required(relation).forEach(type -> types.add(type.asText()));
        roles.add(new Role(scheme, relation, types));
      }
      Map<String, StructType> tables = new TreeMap<>();
      json.required("tables")
          .properties()
          .forEach(
              table ->
                  tables.put(
                      table.getKey(), (StructType) DataType.fromJson(table.getValue().toString())));
      return new Definition(json.required("sql").asText(), tables, roles);
    } catch (IllegalArgumentException | ClassCastException e) {
      throw new BadInputException("the join definition is damaged: " + e.getMessage(), e);
    }
  }

  private static JsonNode parse(String text) {
    try {
      return new ObjectMapper().readTree(text);
    } catch (JsonProcessingException e) {
      throw new BadInputException("not a join definition: " + e.getOriginalMessage(), e);
    }
  }
}
