"""The one limit on how long a call may take. Whoever is waiting for the answer sets it.

Times are estimates, in seconds of one core: reading the clock would let the load change answers.
"""

import contextlib
import math
from collections.abc import Iterator
from contextvars import ContextVar

from xl_pricer.errors import InputError

# After 60 s Excel shows its OLE wait box over and over, and a PC may be half as fast as estimated.
EXCEL_SECONDS = 30.0
_SECONDS: ContextVar[float] = ContextVar("seconds", default=math.inf)


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Refuse, inside this block, any job that would take longer."""
    token = _SECONDS.set(seconds)
    try:
        yield
    finally:
        _SECONDS.reset(token)


def allowed_seconds() -> float:
    """Return the caller's limit, which is infinite unless one was set."""
    return _SECONDS.get()


def check_time_limit(estimated_seconds: float, argument: str, size: str, remedy: str) -> None:
    """Refuse a job that is past the limit. `size` is what makes it long: "has 900 rows"."""
    if estimated_seconds > allowed_seconds():
        raise InputError(
            argument,
            f"{size}, which would take about {estimated_seconds:,.0f} s on one core, more than "
            "Excel will wait for",
            remedy,
        )
