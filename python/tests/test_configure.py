import os
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pyspark
import pytest
from pyspark.sql import SparkSession

import einsketch

EXTENSION = "io.einsketch.spark.EinsketchExtensions"
JAR = Path(einsketch.jar_path()).as_uri()


@pytest.fixture
def environment(monkeypatch, tmp_path):
    monkeypatch.delenv("PYSPARK_SUBMIT_ARGS", raising=False)
    monkeypatch.setenv("SPARK_CONF_DIR", str(tmp_path))
    return monkeypatch


def configured(builder):
    options = einsketch.configure(builder)._options
    return options["spark.jars"], options["spark.sql.extensions"]


def run(folder, script, *launcher):
    (folder / "job.py").write_text(f"import einsketch\nfrom pyspark.sql import *\n{script}")
    command = [*(launcher or [sys.executable]), "job.py"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def jar_with_a_file(path):
    with zipfile.ZipFile(path, "w") as jar:
        jar.writestr("theirs.txt", "")
    return path


def test_the_package_has_a_jar_for_each_line():
    jars = {einsketch.jar_path(version) for version in ("3.5.1", "4.3.0")}
    assert len(jars) == 2
    for jar in jars:
        with zipfile.ZipFile(jar) as contents:
            manifest = contents.read("META-INF/MANIFEST.MF").decode()
        assert f"Version: {einsketch.__version__.replace('.dev0', '-SNAPSHOT')}" in manifest
    with pytest.raises(einsketch.NotConfiguredError, match=r"not on 3\.4\.1"):
        einsketch.jar_path("3.4.1")


@pytest.mark.classic
def test_the_builders_own_are_kept_and_ours_are_added_once(environment):
    builder = SparkSession.builder.config("spark.jars", "a.jar, b.jar")
    builder.config("spark.sql.extensions", "Theirs")
    assert configured(einsketch.configure(builder)) == (f"a.jar,b.jar,{JAR}", f"Theirs,{EXTENSION}")


@pytest.mark.classic
def test_those_of_the_defaults_file_are_kept(environment, tmp_path):
    (tmp_path / "spark-defaults.conf").write_text(
        "# spark.jars no.jar\nspark.jars  s3a\\://a.jar,\\\n  b.jar\nspark.sql.extensions=Theirs \n"
    )
    assert configured(SparkSession.builder) == (f"s3a://a.jar,b.jar,{JAR}", f"Theirs,{EXTENSION}")


@pytest.mark.classic
def test_those_of_the_submit_arguments_are_kept(environment, tmp_path):
    theirs = jar_with_a_file(tmp_path / "theirs.jar")
    jar_with_a_file(tmp_path / "builder.jar")
    arguments = ["--jars", str(theirs), "--conf", "spark.sql.extensions=Theirs", "pyspark-shell"]
    environment.setenv("PYSPARK_SUBMIT_ARGS", shlex.join(arguments))
    script = """
einsketch.configure(SparkSession.builder.config("spark.jars", "builder.jar")).getOrCreate()
print(einsketch.estimate("SELECT * FROM range(6), range(7)"))
spark = SparkSession.active()
print(spark.conf.get("spark.sql.extensions"))
loader = spark.sparkContext._gateway.jvm.Thread.currentThread().getContextClassLoader()
print(sorted(url.getPath().rpartition("/")[2] for url in loader.getURLs()))
"""
    jars = sorted(["builder.jar", "theirs.jar", Path(einsketch.jar_path()).name])
    done = run(tmp_path, script)
    assert done.stdout.splitlines() == ["Estimate(42; exact)", f"Theirs,{EXTENSION}", str(jars)]


@pytest.mark.classic
def test_a_job_without_the_jar_is_told_the_options_that_work(environment, tmp_path):
    script = """
spark = einsketch.configure(SparkSession.builder).getOrCreate()
for call in lambda: einsketch.guard(1e9), lambda: einsketch.functions.join_merge_agg("a"):
    try:
        call()
    except einsketch.NotConfiguredError as error:
        print(error)
print(einsketch.estimate(spark.range(6)), spark.conf.get("spark.sql.extensions"))
"""
    home = Path(pyspark.__file__).parent
    environment.setenv("SPARK_HOME", str(home))
    submit = [home / "bin/spark-submit", "--conf", "spark.sql.extensions=Theirs"]
    submit += ["--jars", jar_with_a_file(tmp_path / "theirs.jar")]
    # spark-submit mixes Python's warnings into standard output.
    environment.setenv("PYTHONWARNINGS", "ignore")
    advice, again = run(tmp_path, script, *submit).stdout.splitlines()[:2]
    assert advice == again
    options = shlex.split(advice.partition("give these options: ")[2])
    assert "theirs.jar," in options[1]
    done = run(tmp_path, script, *submit, *options)
    assert done.stdout == f"Estimate(6; exact) Theirs,{EXTENSION}\n"


@pytest.mark.connect
def test_the_client_has_no_jvm(spark):
    assert not Path(pyspark.__file__).with_name("jars").exists()
    assert not hasattr(pyspark, "SparkContext")
    assert einsketch.estimate(spark.range(6)).value == 6


@pytest.mark.connect
def test_a_server_without_the_extension_is_named(start_server):
    with start_server() as url:
        spark = einsketch.configure(SparkSession.builder.remote(url)).create()
        with pytest.raises(einsketch.NotConfiguredError) as raised:
            einsketch.estimate(spark.range(6))
        spark.stop()
    options = ["--jars", JAR, "--conf", f"spark.sql.extensions={EXTENSION}"]
    assert str(raised.value).startswith("this Spark Connect server does not have")
    assert str(raised.value).endswith(shlex.join(options))


@pytest.mark.connect
def test_java_on_connect_is_told_what_to_use_and_that_works(server, server_home):
    jars = [f"{server_home}/jars/connect-repl/*", f"{server_home}/jars/*", einsketch.jar_path()]
    client = Path(__file__).with_name("ConnectClient.java")
    opens = "--add-opens=java.base/java.nio=ALL-UNNAMED"
    command = ["java", opens, "-cp", os.pathsep.join(jars), client, server]
    *refusals, answer = subprocess.check_output(command, text=True).splitlines()
    assert len(refusals) == 9
    assert all("SELECT * FROM join_size('query')" in refusal for refusal in refusals)
    assert answer == "42.0"


@pytest.mark.classic
def test_a_call_with_no_session_starts_one_and_needs_no_python_worker(environment, tmp_path):
    environment.setenv("PYSPARK_PYTHON", str(tmp_path / "no-python"))
    done = run(tmp_path, "print(einsketch.einsum('i,i', [1, 2], [3, 4]).total)")
    assert done.stdout == "Estimate(11; exact)\n"
