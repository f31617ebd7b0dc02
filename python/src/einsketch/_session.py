"""Finds the session for a call, and makes sure that it has the extension."""

from __future__ import annotations

import shlex
from pathlib import Path
from weakref import WeakSet

from pyspark.errors import PySparkRuntimeError
from pyspark.sql import SparkSession

from einsketch._configure import EXTENSION, configure, jar_path
from einsketch._errors import NotConfiguredError
from einsketch._launch import joined

CALL_FUNCTION = "einsketch_client_call"

_checked: WeakSet[SparkSession] = WeakSet()


def running_session() -> SparkSession | None:
    try:
        return SparkSession.active()
    except PySparkRuntimeError:
        return None


def session(given: SparkSession | None) -> SparkSession:
    """The given session, or else the running one, or else a new one."""
    return given or running_session() or configure(SparkSession.builder).getOrCreate()


def is_connect(spark: SparkSession) -> bool:
    return type(spark).__module__.startswith("pyspark.sql.connect.")


def require_extension(spark: SparkSession) -> None:
    if spark in _checked:
        return
    if not spark.catalog.functionExists(CALL_FUNCTION):
        raise NotConfiguredError(_advice(spark))
    _checked.add(spark)


def _advice(spark: SparkSession) -> str:
    def with_theirs(name: str, ours: str) -> str:
        return joined(spark.conf.get(name, None) or "", ours)

    jars = with_theirs("spark.jars", Path(jar_path(spark.version)).as_uri())
    extensions = with_theirs("spark.sql.extensions", EXTENSION)
    options = shlex.join(["--jars", jars, "--conf", f"spark.sql.extensions={extensions}"])
    if is_connect(spark):
        return (
            "this Spark Connect server does not have einsketch's extension, and a client cannot add"
            f" it. Copy the jar to the server, and start that with: {options}"
        )
    return (
        "this Spark session does not have einsketch's extension, which can only be added before the"
        " JVM starts. Restart Python, and create the first session with"
        " einsketch.configure(SparkSession.builder).getOrCreate(). For spark-submit, the pyspark"
        f" shell or a managed cluster, give these options: {options}"
    )
