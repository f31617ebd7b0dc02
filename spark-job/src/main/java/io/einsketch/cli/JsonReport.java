package io.einsketch.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.einsketch.Estimate;

/** An estimate as one line of JSON. Programs rely on these fields. */
final class JsonReport {
  private JsonReport() {}

  static ObjectNode of(Estimate estimate) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    putNumber(json, "estimate", estimate.value());
    putNumber(json, "lower", estimate.lower());
    putNumber(json, "upper", estimate.upper());
    json.put("confidence", estimate.confidence());
    json.put("exact", estimate.exact());
    json.put("resolved", estimate.resolved());
    putNumber(
        json,
        "suggestedSize",
        estimate.suggestedSize().stream().asDoubleStream().findFirst().orElse(Double.NaN));
    putNumber(json, "worstCaseError", estimate.worstCaseError().orElse(Double.NaN));
    json.put("method", estimate.method().toString());
    json.put("reason", estimate.reason());
    json.put("size", estimate.size());
    json.put("repetitions", estimate.repetitions());
    json.put("seed", estimate.seed());
    json.put("rowsRead", estimate.rowsRead());
    json.put("sketchBytes", estimate.sketchBytes());
    json.put("seconds", Math.round(estimate.seconds() * 1000) / 1000.0);
    return json;
  }

  /**
   * Whole numbers as integers where a double holds them exactly; null for what JSON cannot hold.
   */
  static void putNumber(ObjectNode json, String field, double value) {
    if (!Double.isFinite(value)) {
      json.putNull(field);
    } else if (value == Math.rint(value) && Math.abs(value) <= 0x1p53) {
      json.put(field, (long) value);
    } else {
      json.put(field, value);
    }
  }
}
