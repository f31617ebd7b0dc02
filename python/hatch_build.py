"""Builds the jar of each Spark line with Maven, and puts it in the package."""

from __future__ import annotations

import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# For each line: Maven's options, and the folder that it builds in.
SPARK_LINES = {"4": ([], "target"), "3.5": (["-Pspark-3.5"], "target/spark-3.5")}
SETTINGS = ["log4j2.properties", "spark-defaults.conf"]


class JarsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # A source archive has the jars already, and no Java sources.
        if Path(self.root, "src/einsketch/jars").is_dir():
            return
        if version == "editable":
            raise RuntimeError("einsketch holds built jars, so install it without --editable")
        checkout = Path(self.root).parent
        package = "src/einsketch" if self.target_name == "sdist" else "einsketch"
        included = build_data["force_include"]
        with ThreadPoolExecutor() as builders:
            list(builders.map(lambda line: build(checkout, line[0]), SPARK_LINES.values()))
        for line, (_, folder) in SPARK_LINES.items():
            jar = checkout / "spark-job" / folder / "einsketch.jar"
            included[str(jar)] = f"{package}/jars/einsketch-spark-{line}.jar"
        for name in SETTINGS:
            included[str(checkout / "conf" / name)] = f"{package}/conf/{name}"


def build(checkout: Path, options: list[str]) -> None:
    maven = shutil.which("mvn")
    if maven is None or not (checkout / "pom.xml").is_file():
        raise RuntimeError(
            "building einsketch needs its whole repository, a JDK (17 or later) and Maven (mvn) on"
            " the PATH; a wheel that is built already needs none of them"
        )
    only_the_jar = ["-Dquick", "-Dbare", "-Dmaven.test.skip", "-Dmdep.skip", "-pl", "spark-job"]
    # These JVMs end before optimising their code would pay.
    jvm = f"-XX:TieredStopAtLevel=1 {os.environ.get('MAVEN_OPTS', '')}"
    subprocess.run(
        [maven, "--batch-mode", "--quiet", *only_the_jar, "--also-make", *options, "package"],
        cwd=checkout,
        env={**os.environ, "MAVEN_OPTS": jvm},
        stdin=subprocess.DEVNULL,
        check=True,
    )
