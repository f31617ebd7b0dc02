"""The settings of the guard and of the reordering of joins."""

from __future__ import annotations

from types import TracebackType
from typing import Literal

from pyspark.sql import SparkSession

from einsketch._call import Call
from einsketch._errors import stopped_by_guard
from einsketch._session import session


class ChangedSettings:
    """Settings that `guard` or `reorder` has changed.

    As a `with` block, it puts the old values back at the end, and raises `JoinTooLargeError` in
    place of Spark's error if the guard stops a query.
    """

    def __init__(self, spark: SparkSession, values: dict[str, str]):
        self._spark = spark
        self._values = values
        self._before = {name: spark.conf.get(name, None) for name in values}
        try:
            with Call(spark) as call:
                for name, value in values.items():
                    spark.conf.set(name, value)
                call.send("check_settings")
        except BaseException:
            self._restore()
            raise

    def __enter__(self) -> None:
        pass

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._restore()
        stopped = error and stopped_by_guard(error)
        if stopped:
            raise stopped from None

    def __repr__(self) -> str:
        return f"ChangedSettings({self._values!r})"

    def _restore(self) -> None:
        for name, value in self._before.items():
            if value is None:
                self._spark.conf.unset(name)
            else:
                self._spark.conf.set(name, value)


def guard(
    max_rows: float | None,
    *,
    action: Literal["fail", "warn"] = "fail",
    timeout: float | str | None = None,
    spark: SparkSession | None = None,
) -> ChangedSettings:
    """Stops every join of the session that would make too many rows, before it starts.

    The limit holds from now on or, in a `with` block, until the block ends.

    Args:
        max_rows: The most rows that one join may make. None turns the guard off.
        action: `warn` writes the same facts to Spark's log, and runs the query.
        timeout: How long one check may take, in seconds or as a time such as `10min`.
        spark: The session. The default is the running one.
    """
    values = {
        "spark.einsketch.guard.maxRows": "" if max_rows is None else str(max_rows),
        "spark.einsketch.guard.action": str(action),
    }
    if timeout is not None:
        time = timeout if isinstance(timeout, str) else f"{1000 * timeout:.0f}ms"
        values["spark.einsketch.timeout"] = time
    return ChangedSettings(session(spark), values)


def reorder(enabled: bool = True, *, spark: SparkSession | None = None) -> ChangedSettings:
    """Lets einsketch replace an order of joins that makes far too many rows.

    The setting holds from now on or, in a `with` block, until the block ends.
    """
    return ChangedSettings(
        session(spark), {"spark.einsketch.reorder.enabled": str(enabled).lower()}
    )
