import pytest

import einsketch

MAX_ROWS = "spark.einsketch.guard.maxRows"


def test_the_guard_stops_a_join_within_its_block(spark, joined):
    with pytest.raises(einsketch.JoinTooLargeError) as raised, einsketch.guard(1e4, timeout=90.5):
        joined.count()
    message = str(raised.value)
    assert message.startswith("The inner join on orders.user_id = clicks.user_id")
    assert message.endswith("SET spark.einsketch.guard.action = warn.")
    assert raised.value.__suppress_context__
    assert spark.conf.get(MAX_ROWS, None) is None
    assert joined.count() == 41800


def test_the_guard_holds_until_it_is_changed(spark, joined):
    einsketch.guard(10_000)
    try:
        with einsketch.guard(10_000, action="warn"):
            assert joined.count() == 41800
        with pytest.raises(Exception, match="above the limit of 10,000"):
            joined.count()
        assert einsketch.estimate(joined).value == 41800
        assert einsketch.explain(joined).rows.value == 41800
        assert einsketch.estimate_groups(joined.groupBy("item").count()).groups.count() == 10
        einsketch.guard(None)
        assert joined.count() == 41800
    finally:
        spark.conf.unset(MAX_ROWS)


def test_one_guard_serves_several_blocks(joined):
    limit = einsketch.guard(1e4)
    for _ in range(2):
        with pytest.raises(einsketch.JoinTooLargeError), limit:
            joined.count()
        assert joined.count() == 41800


def test_other_errors_pass_through_the_block(spark):
    with pytest.raises(KeyError), einsketch.guard(1):
        raise KeyError


@pytest.mark.parametrize(
    "bad", [{"max_rows": -1}, {"max_rows": 5, "action": "stop"}, {"max_rows": 5, "timeout": 0}]
)
def test_a_bad_setting_is_refused_at_once_and_not_kept(spark, bad):
    with pytest.raises(einsketch.BadInputError, match="must be"):
        einsketch.guard(**bad)
    assert spark.conf.get(MAX_ROWS, None) is None


def test_optimize_gets_the_answer_that_the_guard_stopped(spark):
    same = spark.range(200_000).selectExpr("id % 2 AS k")
    with einsketch.guard(max_rows=1e9):
        assert (
            "optimize.enabled" in einsketch.explain(same.join(same, "k").groupBy().count()).cures[0]
        )
        with einsketch.optimize():
            assert same.join(same, "k").count() == 20_000_000_000
    assert spark.conf.get("spark.einsketch.optimize.enabled", None) is None
