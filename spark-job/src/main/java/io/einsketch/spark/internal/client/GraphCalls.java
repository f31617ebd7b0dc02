package io.einsketch.spark.internal.client;

import io.einsketch.spark.EdgeList;
import io.einsketch.spark.GraphCount;
import io.einsketch.spark.GraphPattern;
import io.einsketch.spark.internal.sql.OptionMap;

/** The call that counts a pattern in a DataFrame of edges. */
final class GraphCalls {

  private GraphCalls() {}

  static Fields countPattern(ClientRequest request) {
    EdgeList graph =
        EdgeList.of(request.part("edges").frame(), request.text("source"), request.text("target"));
    graph = request.flag("directed") ? graph.directed() : graph;
    graph = request.flag("simple") ? graph.assumeSimple() : graph;
    graph = request.optionalText("weight").map(graph::weightedBy).orElse(graph);
    GraphCount count =
        graph.count(
            GraphPattern.valueOf(request.text("pattern")), request.options(OptionMap.OF_ESTIMATE));
    return new Fields()
        .with("subgraphs", Fields.of(count.subgraphs()))
        .with("edges", count.edges())
        .with("self_loops", count.selfLoops())
        .with("repeats", count.repeats());
  }
}
