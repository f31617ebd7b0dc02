"""One call to the extension, through SQL, which is all that a Spark Connect client has."""

from __future__ import annotations

import inspect
import json
import os
import uuid
import warnings
from contextlib import ExitStack, suppress
from types import TracebackType
from typing import Any

import numpy as np
from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame, SparkSession

from einsketch._errors import (
    BadInputError,
    EinsketchError,
    EinsketchWarning,
    JoinTooLargeError,
    without_trace,
)
from einsketch._estimate import Estimate
from einsketch._session import CALL_FUNCTION, is_connect, require_extension, session

Fields = dict[str, Any]

_PROTOCOL = 1
_PART_BYTES = 1 << 19
_SPARK_PACKAGES = ("pyspark.", "py4j.")


def is_frame(value: object) -> bool:
    # Before Spark 4, Connect's DataFrame is no subclass of the classic one.
    return any(kind.__name__ == "DataFrame" and _is_sparks(kind) for kind in type(value).__mro__)


def _is_sparks(kind: type) -> bool:
    return kind.__module__.startswith(_SPARK_PACKAGES)


class Call:
    """A `with` block that drops every view that it made, and raises only einsketch's errors."""

    def __init__(self, spark: SparkSession | None, *arguments: Any):
        """Runs in the session of the first DataFrame among the arguments, if there is one."""
        owners = (argument.sparkSession for argument in arguments if is_frame(argument))
        self._spark: SparkSession = next(owners, None) or session(spark)
        self._views = ExitStack()
        require_extension(self._spark)

    def __enter__(self) -> Call:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if error is None:
            self._views.close()
            return
        # A session that is lost has lost its views too, and the first error says more.
        with suppress(Exception):
            self._views.close()
        if isinstance(error, Exception) and _is_sparks(type(error)):
            ours = BadInputError if isinstance(error, AnalysisException) else EinsketchError
            raise ours(without_trace(str(error))) from None

    def frame(self, frame: Any, name: str) -> Fields:
        if not is_frame(frame):
            raise TypeError(f"{name} must be a Spark DataFrame, not {_type_name(frame)}")
        view = self._new_view(frame.sparkSession)
        # Spark uncaches the plan of a view that is dropped. The filter makes that another plan
        # than the user's, and the extension takes it off again.
        frame.where("true").createTempView(view)
        return {"view": view}

    def query(self, query: DataFrame | str) -> Fields:
        if isinstance(query, str):
            return {"sql": query}
        return {"frame": self.frame(query, "a query that is not SQL text")}

    def binary(self, data: bytes) -> Fields:
        parts = [(data[at : at + _PART_BYTES],) for at in range(0, len(data), _PART_BYTES)]
        frame = self._spark.createDataFrame(parts, "part BINARY")
        return {**self.frame(frame, "the bytes"), "length": len(data)}

    def send(self, call: str, **arguments: Any) -> Fields:
        if "options" in arguments:
            given = arguments["options"].items()
            arguments["options"] = {name: value for name, value in given if value is not None}
        request = json.dumps({"protocol": _PROTOCOL, "call": call, **arguments}, default=_plain)
        # In hexadecimal, no setting of Spark's parser can take users' text for SQL or a variable.
        sql = f"SELECT part, bytes FROM {CALL_FUNCTION}(X'{request.encode().hex()}')"
        parts = sorted(self._spark.sql(sql).collect(), key=lambda row: row[0])
        reply = json.loads(b"".join(row[1] for row in parts))
        for warning in reply["warnings"]:
            warnings.warn(warning, EinsketchWarning, stacklevel=_depth_in_package())
        if "error" in reply:
            raise _error(reply["error"])
        result: Fields = reply["result"]
        return result

    def send_for_frame(self, call: str, **arguments: Any) -> tuple[DataFrame, Fields]:
        view = self._new_view(self._spark)
        result = self.send(call, result_view=view, **arguments)
        frame = self._spark.table(view)
        # A Connect client's DataFrame would look the view up again at each action.
        return (frame.localCheckpoint() if is_connect(self._spark) else frame), result

    def _new_view(self, spark: SparkSession) -> str:
        view = f"einsketch_{uuid.uuid4().hex}"
        self._views.callback(spark.catalog.dropTempView, view)
        return view


def _plain(value: object) -> object:
    if isinstance(value, (np.generic, np.ndarray)) and value.dtype.kind in "biufU":
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"expected a string or a number, not {_type_name(value)}")


def _type_name(value: object) -> str:
    return f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")


def _error(error: Fields) -> EinsketchError:
    if error["kind"] == "too_large":
        return JoinTooLargeError(error["message"], Estimate(**error["estimate"]), error["limit"])
    kind = BadInputError if error["kind"] == "bad_input" else EinsketchError
    return kind(error["message"])


def _depth_in_package() -> int:
    """The stack level at which a warning names the user's own line."""
    depth, frame = 0, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        depth, frame = depth + 1, frame.f_back
    return depth
