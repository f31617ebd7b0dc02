import itertools

import numpy as np
import pytest

import einsketch

NODES = 12
UPPER = np.triu(np.random.default_rng(1).random((NODES, NODES)) < 0.5, 1)
EDGES = [(int(u), int(v)) for u, v in np.argwhere(UPPER)]
MATRIX = (UPPER + UPPER.T).astype(int)


def cycles(length):
    closed = (
        all(MATRIX[u, v] for u, v in zip(nodes, nodes[1:] + nodes[:1]))
        for nodes in itertools.permutations(range(NODES), length)
    )
    return sum(closed) // (2 * length)


def test_patterns_are_counted_in_a_graph_that_needs_cleaning(spark):
    edges = spark.createDataFrame([*EDGES, (3, 3), EDGES[0][::-1]], "src INT, dst INT")
    degrees = MATRIX.sum(axis=0)
    truth = {
        "triangle": cycles(3),
        "wedge": (degrees * (degrees - 1) // 2).sum(),
        "4-cycle": cycles(4),
    }
    for pattern, expected in truth.items():
        count = einsketch.count_pattern(edges, pattern)
        assert (count.subgraphs.value, count.subgraphs.exact) == (expected, True)
        assert (count.edges, count.self_loops, count.repeats) == (len(EDGES), 1, 1)
        assert not count.edges_estimated


def test_edges_that_were_not_all_kept_are_marked_as_estimated(spark):
    edges = spark.range(20_000).selectExpr("id % 2000 AS src", "2000 + id DIV 7 AS dst")

    assert einsketch.count_pattern(edges, "triangle", size=256).edges_estimated


def test_columns_are_named_as_they_are(spark):
    rows = [("a", "b", 2), ("b", "c", 3), ("c", "a", 5), ("a", "c", 7)]
    edges = spark.createDataFrame(rows, ["from.id", "to `it`", "w'"])
    count = einsketch.count_pattern(
        edges, source="from.id", target="to `it`", weight="w'", directed=True, simple=True
    )
    assert (count.subgraphs.value, count.edges) == (2 * 3 * 5, None)


def test_bad_graphs_are_refused(spark, orders):
    with pytest.raises(einsketch.BadInputError, match="triangle, wedge, 4-cycle"):
        einsketch.count_pattern(orders, "square")
    with pytest.raises(einsketch.BadInputError, match="`src` cannot be resolved"):
        einsketch.count_pattern(orders)
    with pytest.raises(einsketch.BadInputError, match="an edge lacks an end"):
        einsketch.count_pattern(spark.sql("SELECT 1 AS src, nullif(id, 0) AS dst FROM range(3)"))
