"""The `einsketch` command: the jar's command line, on the spark-submit of pip's PySpark."""

from __future__ import annotations

import locale
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

import pyspark

from einsketch._configure import jar_path
from einsketch._errors import NotConfiguredError

_SPARK_OPTIONS = ("--packages", "--repositories", "--jars", "--conf")
_SPARK_HOME = Path(pyspark.__file__).parent
_OWN_SETTINGS = Path(__file__).parent / "conf"


def main() -> NoReturn:
    spark_options, arguments = _split(sys.argv[1:])
    submit = _SPARK_HOME / "bin" / ("spark-submit.cmd" if os.name == "nt" else "spark-submit")
    if not submit.is_file():
        _fail("the command needs the whole of PySpark, not a client alone: pip install pyspark", 1)
    if not os.environ.get("JAVA_HOME") and not shutil.which("java"):
        _fail("needs Java, version 17 or later, on the PATH or in JAVA_HOME", 1)
    try:
        command = [str(submit), *spark_options, jar_path(), *arguments]
    except NotConfiguredError as error:
        _fail(str(error), 1)
    environment = _environment(command)
    if os.name == "posix" and not any("packages" in option for option in spark_options):
        os.execve(submit, command, environment)
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as process:
        for line in process.stdout or ():
            # Ivy, which fetches packages, greets on standard output, which is for results.
            if not line.startswith(b":: loading settings ::"):
                sys.stdout.buffer.write(line)
                sys.stdout.buffer.flush()
    sys.exit(process.returncode)


def _split(words: list[str]) -> tuple[list[str], list[str]]:
    """Spark's own options may stand anywhere here, but spark-submit wants them before the jar."""
    spark_options = ["--conf", f"spark.ui.showConsoleProgress={str(sys.stderr.isatty()).lower()}"]
    arguments: list[str] = []
    remaining = iter(words)
    for word in remaining:
        name, has_value, value = word.partition("=")
        if word == "--":
            arguments += [word, *remaining]
        elif name not in _SPARK_OPTIONS:
            arguments.append(word)
        else:
            spark_options += [name, value if has_value else next(remaining, "")]
            if not spark_options[-1]:
                _fail(f"{name} needs a value", 2)
    return spark_options, arguments


def _environment(command: list[str]) -> dict[str, str]:
    environment = {**os.environ, "SPARK_HOME": str(_SPARK_HOME)}
    settings = os.environ.get("EINSKETCH_CONF_DIR") or os.environ.get("SPARK_CONF_DIR")
    environment["SPARK_CONF_DIR"] = settings or str(_OWN_SETTINGS)
    # Spark reads plans by recursion, so deeply nested queries need the large stack. The JVM's own
    # log would go to standard output.
    theirs = [os.environ.get(name, "") for name in ("SPARK_SUBMIT_OPTS", "EINSKETCH_JAVA_OPTS")]
    environment["SPARK_SUBMIT_OPTS"] = " ".join(["-Xss64m", "-Xlog:disable", *theirs])
    # Nothing listens beyond this machine unless a cluster is asked for, or may be in the settings.
    if not settings and not re.search(r" (--|spark\.)master[ =](?!local)", " ".join(command)):
        environment.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    # Under an ASCII locale, such as cron's, the JVM would lose the accents in arguments.
    if hasattr(locale, "nl_langinfo") and locale.nl_langinfo(locale.CODESET) == "ANSI_X3.4-1968":
        environment["LC_ALL"] = "C.UTF-8"
    return environment


def _fail(message: str, status: int) -> NoReturn:
    print(f"einsketch: {message}", file=sys.stderr)
    sys.exit(status)
