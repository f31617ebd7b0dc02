"""Counts of small subgraphs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from pyspark.sql import DataFrame

from einsketch._call import calling
from einsketch._errors import BadInputError
from einsketch._estimate import Estimate, Options, estimate_of
from einsketch._fields import filled

if TYPE_CHECKING:
    from typing_extensions import Unpack

_PATTERNS = {"triangle": "TRIANGLE", "wedge": "WEDGE", "4-cycle": "FOUR_CYCLE"}


@dataclass(frozen=True)
class GraphCount:
    """How often a pattern occurs. Only `subgraphs` is set under `simple`, or for quick triangles.

    Attributes:
        subgraphs: Their number or, with weights, the sum of the products of their edges' weights.
        edges: The edges that were kept.
        self_loops: The rows that were dropped because their ends were equal.
        repeats: The rows that were dropped because they gave an edge again.
        edges_estimated: Whether `edges` and `repeats` are scaled up from a sample.
    """

    subgraphs: Estimate
    edges: int | None
    self_loops: int | None
    repeats: int | None
    edges_estimated: bool = False


def count_pattern(
    edges: DataFrame,
    pattern: Literal["triangle", "wedge", "4-cycle"] = "triangle",
    *,
    source: str = "src",
    target: str = "dst",
    weight: str | None = None,
    directed: bool = False,
    simple: bool = False,
    **options: Unpack[Options],
) -> GraphCount:
    """Counts the triangles, wedges or 4-cycles of a graph.

    Args:
        edges: A row for each edge.
        pattern: The subgraph to look for.
        source: The name of the column that holds one end.
        target: The name of the column that holds the other.
        weight: The name of a numeric column, if edges have weights.
        directed: Whether to count directed cycles of three, in place of triangles.
        simple: A promise that no edge is given twice, which saves a scan or a shuffle.
        **options: The accuracy options.
    """
    if pattern not in _PATTERNS:
        raise BadInputError(f"the pattern must be one of {', '.join(_PATTERNS)}, not {pattern!r}")
    with calling(None, edges) as call:
        result = call.send(
            "count_pattern",
            edges=call.frame(edges, "edges"),
            pattern=_PATTERNS[pattern],
            source=_column(edges, source),
            target=_column(edges, target),
            weight=weight and _column(edges, weight),
            directed=directed,
            simple=simple,
            options=options,
        )
    return filled(GraphCount, result, subgraphs=estimate_of(result))


def _column(frame: DataFrame, name: str) -> str:
    """Spark would take a dot in a column's own name for a step into a struct."""
    if not isinstance(name, str):
        raise TypeError(f"expected the name of a column, not {name!r}")
    return "`" + name.replace("`", "``") + "`" if name in frame.columns else name
