"""How big a Spark join is before you run it, with an error bar.

    spark = einsketch.configure(SparkSession.builder).getOrCreate()
    einsketch.estimate(orders.join(clicks, "user_id")).value

Every call works on a classic session, and on a Spark Connect client whose server has the extension.
"""

from importlib import metadata as _metadata
from importlib import util as _util

if _util.find_spec("pyspark") is None:
    raise ModuleNotFoundError(
        "einsketch needs PySpark: pip install 'pyspark~=4.1.0' or 'pyspark~=3.5.0', or for a Spark"
        " Connect client with no JVM, 'pyspark-client~=4.1.0'",
        name="pyspark",
    )

from einsketch import functions
from einsketch._check import (
    BlamedKey,
    Cause,
    CheckedJoin,
    InflatedAggregate,
    JoinCheck,
    JoinCheckError,
    check,
)
from einsketch._compression import CompressedTensor, compress
from einsketch._configure import configure, jar_path
from einsketch._cp import CpResult, cp
from einsketch._einsum import EinsumResult, einsum
from einsketch._errors import (
    BadInputError,
    EinsketchError,
    EinsketchWarning,
    JoinTooLargeError,
    NotConfiguredError,
)
from einsketch._estimate import Estimate
from einsketch._explain import Explanation, HotKey, JoinOrder, PlannedJoin, PlanStep, explain
from einsketch._graphs import GraphCount, count_pattern
from einsketch._queries import GroupedEstimate, estimate, estimate_all, estimate_groups, fail_above
from einsketch._settings import ChangedSettings, guard, optimize, reorder
from einsketch._store import SketchStore

__version__ = _metadata.version("einsketch")

__all__ = [
    "BadInputError",
    "BlamedKey",
    "Cause",
    "ChangedSettings",
    "CheckedJoin",
    "CompressedTensor",
    "CpResult",
    "EinsketchError",
    "EinsketchWarning",
    "EinsumResult",
    "Estimate",
    "Explanation",
    "GraphCount",
    "GroupedEstimate",
    "HotKey",
    "InflatedAggregate",
    "JoinCheck",
    "JoinCheckError",
    "JoinOrder",
    "JoinTooLargeError",
    "NotConfiguredError",
    "PlanStep",
    "PlannedJoin",
    "SketchStore",
    "check",
    "compress",
    "configure",
    "count_pattern",
    "cp",
    "einsum",
    "estimate",
    "estimate_all",
    "estimate_groups",
    "explain",
    "fail_above",
    "functions",
    "guard",
    "jar_path",
    "optimize",
    "reorder",
]
