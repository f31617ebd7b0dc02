"""Gives a session einsketch's jar and extension."""

from __future__ import annotations

import re
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

from einsketch import _launch
from einsketch._errors import NotConfiguredError

EXTENSION = "io.einsketch.spark.EinsketchExtensions"


def jar_path(spark_version: str | None = None) -> str:
    """The package's jar for a version of Spark, by default that of the installed PySpark."""
    version = spark_version or pyspark.__version__
    line = re.fullmatch(r"(3\.5)(\..*)?|(4)(\.[0-3](\..*)?)?", version)
    if line is None:
        raise NotConfiguredError(f"einsketch runs on Spark 3.5 and 4.0 to 4.3, not on {version}")
    return str(Path(__file__).parent / "jars" / f"einsketch-spark-{line[1] or line[3]}.jar")


def configure(builder: SparkSession.Builder) -> SparkSession.Builder:
    """Adds einsketch's jar and extension to those that a session would have anyway.

    Call it after the builder's other settings, and before the process starts its first session.
    A builder for a running Spark Connect server is left as it is: the server needs the two.
    """
    if _launch.connects_to_server(builder):
        return builder
    jar = Path(jar_path()).as_uri()
    for name, ours in (("spark.jars", jar), ("spark.sql.extensions", EXTENSION)):
        value = _launch.joined(_launch.setting(builder, name), ours)
        builder = builder.config(name, value)
        _launch.pass_to_submit(name, value)
    return builder
