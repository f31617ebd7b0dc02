"""A short use of each feature that touches Spark's internals. .ci/lines runs it on every line."""

import json
import subprocess
import sys
from pathlib import Path

import pyspark
import pytest

import einsketch
from einsketch.functions import join_sketch_agg

PAIRS = "SELECT COUNT(*) FROM orders JOIN clicks USING (user_id)"
# For each rewrite: its setting, a query that it takes, and what shows in the plan once it has.
REWRITES = [
    ("preAggregate", PAIRS, "AS partial"),
    (
        "binRanges",
        "SELECT COUNT(*) FROM range(99) JOIN orders ON id BETWEEN item AND item + amount",
        "Generate",
    ),
    ("splitHotKeys", "SELECT * FROM orders FULL JOIN clicks USING (user_id)", "Union"),
    ("checkBroadcasts", "SELECT * FROM orders JOIN clicks USING (user_id)", "no_broadcast_hash"),
]


def test_the_three_questions(joined):
    assert einsketch.estimate(joined).value == 41800
    assert einsketch.explain(joined).rows.value == 41800
    assert einsketch.check(joined).joins[0].relationship == "many-to-many"


@pytest.mark.classic
def test_the_command_follows_a_script(tmp_path):
    script = "CACHE TABLE c AS SELECT 1 k FROM range(6); SELECT * FROM c, range(7)"
    (tmp_path / "job.sql").write_text(script)
    command = [Path(sys.executable).with_name("einsketch"), "estimate", "--sql-file", "job.sql"]
    printed = subprocess.check_output([*command, "--format=json"], cwd=tmp_path, text=True)
    assert [json.loads(line)["estimate"] for line in printed.splitlines()] == [6, 42]


def test_the_guard_stops_a_query_and_a_write(spark, joined):
    with pytest.raises(einsketch.JoinTooLargeError), einsketch.guard(1e4):
        joined.count()
    with pytest.raises(einsketch.JoinTooLargeError), einsketch.guard(1e4):
        joined.write.saveAsTable("never")
    assert not spark.catalog.tableExists("never")


@pytest.mark.classic
@pytest.mark.parametrize(("rule", "sql", "sign"), REWRITES, ids=[row[0] for row in REWRITES])
def test_a_rewrite_gives_the_same_rows(spark, rule, sql, sign):
    plain = spark.sql(sql)
    expected = sorted(map(str, plain.collect()))
    spark.conf.set(f"spark.einsketch.{rule}.enabled", "always")
    try:
        rewritten = spark.sql(sql)
        assert sorted(map(str, rewritten.collect())) == expected
    finally:
        spark.conf.unset(f"spark.einsketch.{rule}.enabled")
    plans = [frame._jdf.queryExecution().optimizedPlan().toString() for frame in (plain, rewritten)]
    assert [sign in plan for plan in plans] == [False, True]


def test_reordering_lets_a_misordered_query_under_the_guard(spark):
    sql = """SELECT COUNT(*) FROM (SELECT id, id % 2 AS k FROM range(100000)) a
             JOIN (SELECT id % 2 AS k FROM range(100000)) b ON a.k = b.k
             JOIN (SELECT id * 7 AS a_id FROM range(3)) c ON a.id = c.a_id"""
    with pytest.raises(einsketch.JoinTooLargeError), einsketch.guard(1e6):
        spark.sql(sql).collect()
    with einsketch.guard(1e6), einsketch.reorder():
        assert spark.sql(sql).collect()[0][0] == 3 * 50000


def test_stored_sketches(tmp_path, orders, clicks):
    store = einsketch.SketchStore.create(tmp_path, PAIRS, size=1024)
    store.put("orders", "monday", orders)
    sketch = join_sketch_agg("user_id", size=1024, network=store.network, relation="clicks")
    store.put_sketch("monday", clicks.agg(sketch).first()[0])
    found = store.estimate(confidence=0.999999)
    assert 0 < found.lower <= 41800 <= found.upper


@pytest.mark.parametrize("source", ["delta", "iceberg"])
def test_a_lakehouse_table(spark, request, tmp_path, source):
    if source not in request.config.getoption("--packages"):
        pytest.skip("its connector is not among --packages")
    spark.conf.set("spark.sql.catalog.ice", "org.apache.iceberg.spark.SparkCatalog")
    spark.conf.set("spark.sql.catalog.ice.type", "hadoop")
    spark.conf.set("spark.sql.catalog.ice.warehouse", str(tmp_path))
    table = f"delta.`{tmp_path}`" if source == "delta" else "ice.t"
    spark.sql(f"CREATE TABLE {table} USING {source} AS SELECT * FROM orders")
    merge = f"MERGE INTO {table} t USING clicks s ON t.user_id = s.user_id WHEN MATCHED THEN DELETE"
    assert einsketch.check(merge).joins[0].rows == 41800
    with pytest.raises(einsketch.JoinTooLargeError), einsketch.guard(1e4):
        spark.sql(merge)

    def jobs(group):
        spark.sparkContext.setJobGroup(group, "")
        assert spark.sql(f"SELECT * FROM {table}, range(7) WHERE item < 5").count() == 3500
        spark.sparkContext._jsc.sc().listenerBus().waitUntilEmpty()
        return len(spark.sparkContext.statusTracker().getJobIdsForGroup(group))

    with einsketch.guard(7000):
        jobs(f"{source}, first")
        guarded = jobs(f"{source}, second")
    assert guarded == jobs(f"{source}, unguarded") > 0


@pytest.mark.classic
def test_the_other_jar_is_refused_in_one_line(tmp_path):
    other = einsketch.jar_path("4" if pyspark.__version__.startswith("3.") else "3.5")
    home = Path(pyspark.__file__).parent
    done = subprocess.run(
        ["java", "-cp", f"{other}:{home}/jars/*", "io.einsketch.cli.Main", "demo"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    [line] = done.stderr.splitlines()
    assert done.returncode == 2
    assert f"and not for Spark {pyspark.__version__[:3]} with Scala" in line
