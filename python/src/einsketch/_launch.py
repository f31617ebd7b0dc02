"""The settings that a session would start with, wherever the user gave them."""

from __future__ import annotations

import os
import re
import shlex
from pathlib import Path

import pyspark
from pyspark.sql import SparkSession

_SUBMIT_ARGUMENTS = "PYSPARK_SUBMIT_ARGS"
_PROPERTY = re.compile(r"^[ \t]*([^#!\s=:]+)[ \t]*[=:]?[ \t]*(.*?)[ \t]*$", re.MULTILINE)


def joined(*lists: str) -> str:
    """Lists with commas as one, with nothing twice."""
    parts = (part.strip() for text in lists for part in text.split(","))
    return ",".join(dict.fromkeys(filter(None, parts)))


def connects_to_server(builder: SparkSession.Builder) -> bool:
    """Whether the session will be a client of a server that runs already."""
    remote = builder._options.get("spark.remote", os.environ.get("SPARK_REMOTE", ""))
    return str(remote).startswith("sc://") or not hasattr(pyspark, "SparkContext")


def setting(builder: SparkSession.Builder, name: str) -> str:
    """The value that a setting would have. Setting it in the builder hides all the others."""
    if name in builder._options:
        return str(builder._options[name] or "")
    if "PYSPARK_GATEWAY_PORT" in os.environ:
        # Under spark-submit the JVM runs already, and has read the command line and the defaults.
        pyspark.SparkContext._ensure_initialized()
        return pyspark.SparkConf().get(name, "")
    given = _submit_options()
    if name == "spark.jars" and "--jars" in dict(given):
        return dict(given)["--jars"]
    settings = dict(_PROPERTY.findall(_defaults(dict(given).get("--properties-file"))))
    return str({**settings, **_settings(given)}.get(name, ""))


def pass_to_submit(name: str, value: str) -> None:
    """Repeats a setting in PYSPARK_SUBMIT_ARGS if it is there, where it wins over a builder."""
    words = shlex.split(os.environ.get(_SUBMIT_ARGUMENTS, ""))
    given = _submit_options()
    added = []
    if name == "spark.jars" and "--jars" in dict(given):
        added = ["--jars", joined(dict(given)["--jars"], value)]
    elif name in _settings(given):
        added = ["--conf", f"{name}={joined(_settings(given)[name], value)}"]
    if added and words[-1] == "pyspark-shell":
        os.environ[_SUBMIT_ARGUMENTS] = shlex.join([*words[:-1], *added, words[-1]])


def _submit_options() -> list[tuple[str, str]]:
    words = shlex.split(os.environ.get(_SUBMIT_ARGUMENTS, ""))
    return [
        word.partition("=")[::2] if "=" in word else (word, following)
        for word, following in zip(words, [*words[1:], ""])
        if word.startswith("-")
    ]


def _settings(options: list[tuple[str, str]]) -> dict[str, str]:
    return dict(value.partition("=")[::2] for flag, value in options if flag in ("--conf", "-c"))


def _defaults(properties_file: str | None) -> str:
    home = os.environ.get("SPARK_HOME", Path(pyspark.__file__).parent)
    folder = os.environ.get("SPARK_CONF_DIR", Path(home, "conf"))
    path = Path(properties_file or Path(folder, "spark-defaults.conf"))
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    joined_lines = re.sub(r"\\\n[ \t]*", "", text)
    return re.sub(r"\\(.)", r"\1", joined_lines)
