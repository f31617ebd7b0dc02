"""The package's exceptions, and how Spark's become them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from pyspark.errors import AnalysisException, IllegalArgumentException

from einsketch._estimate import Estimate

_JAVA_TRACE = re.compile(r"\n+(?:\tat |JVM stacktrace:)")
_STOPPED_BY_GUARD = re.compile(r"io\.einsketch\.JoinTooLargeException[:)] (.*)", re.DOTALL)


class EinsketchError(Exception):
    """The base of einsketch's errors, and itself a failure that the input is not to blame for."""


class BadInputError(EinsketchError, ValueError):
    """The query, the data or the options cannot be used. The message says what to change."""


class NotConfiguredError(EinsketchError):
    """The session does not have einsketch's extension. The message says what to set."""


class JoinTooLargeError(EinsketchError):
    """A join is larger than its limit, or may be.

    `fail_above` sets `estimate` and `limit`. The guard gives its figures in the message alone.
    """

    def __init__(self, message: str, estimate: Estimate | None = None, limit: float | None = None):
        super().__init__(message)
        self.estimate = estimate
        self.limit = limit


class EinsketchWarning(UserWarning):
    """The answer may not be the one that was meant, as when keys of different types are joined."""


def without_trace(message: str) -> str:
    return _JAVA_TRACE.split(message, maxsplit=1)[0].strip()


@contextmanager
def as_our_errors() -> Iterator[None]:
    """Raises an error of einsketch's, with no Java trace, in place of one of PySpark's."""
    try:
        yield
    except Exception as error:
        if not type(error).__module__.startswith(("pyspark.", "py4j.")):
            raise
        blames_input = isinstance(error, (AnalysisException, IllegalArgumentException))
        kind = BadInputError if blames_input else EinsketchError
        raise kind(without_trace(str(error))) from None


def stopped_by_guard(error: BaseException) -> JoinTooLargeError | None:
    """The guard's refusal, if that is what an error of Spark's holds."""
    found = _STOPPED_BY_GUARD.search(str(error))
    return JoinTooLargeError(without_trace(found[1])) if found else None
