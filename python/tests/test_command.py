import json
import os
import subprocess
import sys
from pathlib import Path

import pytest


def command(folder, *arguments, **variables):
    installed = Path(sys.executable).with_name("einsketch")
    environment = {**os.environ, **variables}
    return subprocess.run(
        [installed, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )


@pytest.mark.classic
def test_the_command_prints_only_its_result_and_sets_the_status(tmp_path):
    (tmp_path / "my cities.csv").write_text("name\nZürich\nZürich\nBern\n", encoding="utf-8")
    sql = """SELECT * FROM c a JOIN c b USING (name)
             WHERE name = 'Zürich' AND current_timezone() = 'Asia/Tokyo'"""
    done = command(
        tmp_path,
        *("estimate", "--table", "c=my cities.csv", "--sql", sql, "--format", "json"),
        *("--conf", "spark.sql.session.timeZone=Asia/Tokyo", "--fail-above", "3"),
        LC_ALL="C",
    )
    assert (done.returncode, json.loads(done.stdout)["estimate"]) == (3, 4)
    assert done.stderr.endswith("einsketch: the estimate, 4, is above the limit of 3\n")
    assert " INFO " not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["my cities.csv"]


@pytest.mark.classic
def test_an_option_of_sparks_needs_a_value(tmp_path):
    done = command(tmp_path, "estimate", "--conf")
    assert (done.returncode, done.stderr) == (2, "einsketch: --conf needs a value\n")


@pytest.mark.connect
def test_a_client_alone_is_told_what_to_install(tmp_path):
    done = command(tmp_path, "demo")
    assert done.returncode == 1
    assert done.stderr.endswith("pip install pyspark\n")
