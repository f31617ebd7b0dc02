"""One session for all tests: a classic one, or with --connect-server a client of a real server."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from pyspark.sql import SparkSession

import einsketch

QUIET = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "2",
    "spark.log.level": "ERROR",
}
DELTA = {
    "spark.jars.excludes": (
        "org.apache.hadoop:hadoop-client-runtime,org.apache.parquet:parquet-hadoop"
    ),
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.databricks.delta.snapshotPartitions": "1",
}


def pytest_addoption(parser):
    parser.addoption(
        "--connect-server",
        metavar="PYTHON",
        help="test as a Spark Connect client, of a server from this Python's PySpark and einsketch",
    )
    parser.addoption("--packages", default="", help="the Maven coordinates of connectors to test")


def pytest_configure(config):
    config.addinivalue_line("markers", "classic: needs a JVM beside this Python")
    config.addinivalue_line("markers", "connect: needs --connect-server")
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    os.environ["PYSPARK_PYTHON"] = config.getoption("--connect-server") or sys.executable


def pytest_collection_modifyitems(config, items):
    other = "classic" if config.getoption("--connect-server") else "connect"
    config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker(other)])
    items[:] = [item for item in items if not item.get_closest_marker(other)]


@pytest.fixture(scope="session")
def server_home(request):
    python = request.config.getoption("--connect-server")
    code = "import pyspark; print(pyspark.__path__[0])"
    return Path(subprocess.check_output([python, "-c", code], text=True).strip())


@pytest.fixture(scope="session")
def start_server(server_home, tmp_path_factory):
    @contextmanager
    def start(*options):
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            port = free.getsockname()[1]
        settings = {
            **QUIET,
            "spark.master": "local[2]",
            "spark.connect.grpc.binding.address": "127.0.0.1",
            "spark.connect.grpc.binding.port": port,
        }
        command = [
            server_home / "bin/spark-submit",
            *(word for name, value in settings.items() for word in ("--conf", f"{name}={value}")),
            *options,
            *("--class", "org.apache.spark.sql.connect.service.SparkConnectServer"),
            "spark-internal",
        ]
        folder = tmp_path_factory.mktemp("server")
        environment = {"SPARK_HOME": server_home, **os.environ}
        environment.pop("SPARK_CONNECT_MODE_ENABLED", None)
        with (folder / "log").open("w") as log:
            server = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + 180
            while not listens(port):
                assert server.poll() is None, (folder / "log").read_text()
                assert time.monotonic() < deadline, (folder / "log").read_text()
                time.sleep(0.2)
            yield f"sc://127.0.0.1:{port}"
        finally:
            server.terminate()
            server.wait()

    return start


def listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="session")
def server(start_server):
    extension = "spark.sql.extensions=io.einsketch.spark.EinsketchExtensions"
    with start_server("--jars", Path(einsketch.jar_path()).as_uri(), "--conf", extension) as url:
        yield url


@pytest.fixture(scope="session")
def session(request, tmp_path_factory):
    if request.config.getoption("--connect-server"):
        builder = SparkSession.builder.remote(request.getfixturevalue("server"))
    else:
        builder = SparkSession.builder.master("local[2]").config(map=QUIET)
        builder.config("spark.sql.warehouse.dir", str(tmp_path_factory.mktemp("warehouse")))
        if packages := request.config.getoption("--packages"):
            builder.config("spark.jars.packages", packages).config(map=DELTA)
    spark = einsketch.configure(builder).getOrCreate()
    # Guests have the user -1: 100 orders and 400 clicks. The others have 1 order and 2 clicks.
    spark.range(1000).selectExpr(
        "if(id < 100, -1, id) AS user_id", "id % 10 AS item", "id % 7 AS amount"
    ).createTempView("orders")
    spark.range(2200).selectExpr(
        "if(id < 400, -1, id div 2 - 100) AS user_id", "if(id % 2 = 0, 'DE', NULL) AS country"
    ).createTempView("clicks")
    yield spark
    spark.stop()


@pytest.fixture
def spark(session):
    """Every test that uses the session also checks that no view is left behind."""
    yield session
    views = session.sql("SHOW VIEWS").collect()
    assert sorted(view.viewName for view in views) == ["clicks", "orders"]


@pytest.fixture
def orders(spark):
    return spark.table("orders")


@pytest.fixture
def clicks(spark):
    return spark.table("clicks")


@pytest.fixture
def joined(orders, clicks):
    return orders.join(clicks, "user_id")
