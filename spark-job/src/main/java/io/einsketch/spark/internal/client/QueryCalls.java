package io.einsketch.spark.internal.client;

import static java.util.Objects.requireNonNull;

import io.einsketch.BadInputException;
import io.einsketch.Estimate;
import io.einsketch.JoinTooLargeException;
import io.einsketch.Options;
import io.einsketch.spark.Explanation;
import io.einsketch.spark.internal.job.QueryJob;
import io.einsketch.spark.internal.sql.OptionMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The calls that take a query, as SQL or as a DataFrame. */
final class QueryCalls {

  private QueryCalls() {}

  static Fields estimate(ClientRequest request) {
    Options options = request.options(OptionMap.OF_ESTIMATE);
    QueryJob job = job(request);
    if (!job.groups().isEmpty()) {
      throw new BadInputException(
          "the query has a value for each group; use estimate_groups, or leave out the GROUP BY");
    }
    Optional<Double> limit = request.number("limit");
    Fields estimates = new Fields();
    Map<String, Estimate> named = job.estimates(options);
    named.forEach((name, estimate) -> estimates.with(name, Fields.of(estimate)));
    Estimate first = named.values().iterator().next();
    if (limit.isPresent() && first.exceeds(limit.get())) {
      throw new JoinTooLargeException(first, limit.get());
    }
    return new Fields()
        .with("estimates", estimates)
        .with("measures_largest_join", job.measuresLargestJoin());
  }

  static Fields estimateGroups(ClientRequest request) {
    Options options = request.options(OptionMap.OF_ESTIMATE);
    QueryJob job = job(request);
    if (!job.measuresLargestJoin() && job.groups().isEmpty()) {
      throw new BadInputException("the query has no GROUP BY; use estimate");
    }
    List<String> names = job.requireGroups().aggregateNames();
    String name = request.optionalText("aggregate").orElse(names.get(0));
    if (!names.contains(name)) {
      throw new BadInputException(
          "the query has no aggregate %s; it has %s".formatted(name, String.join(", ", names)));
    }
    return request.handOver(requireNonNull(job.groupedResults(options).get(name)));
  }

  static Fields explain(ClientRequest request) {
    Options options = request.options(OptionMap.OF_ESTIMATE);
    // For its warnings.
    job(request);
    return ExplanationFields.of(
        request.has("sql")
            ? Explanation.of(request.spark(), request.text("sql"), options)
            : Explanation.of(request.part("frame").frame(), options));
  }

  private static QueryJob job(ClientRequest request) {
    QueryJob job =
        request.has("sql")
            ? QueryJob.parse(request.spark(), request.text("sql"))
            : QueryJob.of(request.part("frame").frame());
    job.warnings().forEach(request.warnings());
    return job;
  }
}
