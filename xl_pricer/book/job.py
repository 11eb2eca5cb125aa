"""A long run, cut into tasks that any process can do in any order, with the same figures."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from xl_pricer.book.contract import Book, Figures, Places
from xl_pricer.book.risk import RISK_PRICES, Risk, name_risk, trade_risk
from xl_pricer.book.scenarios import Scenario, book_values, scenario_pnl, scenario_seconds
from xl_pricer.numerics.arrays import Floats

# Groups of trades whose risk is wanted, or a range of scenarios.
Task = list[Places] | range
# A task is about this many seconds at most, so that a lost one costs little; and a run has at
# least about this many, so that they share out evenly.
_TASK_SECONDS, _LEAST_TASKS = 2.0, 40


@dataclass(frozen=True, eq=False)
class Results:
    """`pnl` has shape (trades, scenarios). `reasons` says, for each scenario, why any is NaN."""

    by_trade: Risk
    by_name: Risk
    pnl: Floats
    reasons: list[dict[int, str]]


@dataclass(frozen=True, eq=False)
class Job:
    """A book's risk, and its P&L from the `base` values. Times are of one core."""

    book: Book
    base: Figures
    scenarios: Sequence[Scenario]
    tasks: Sequence[Task]
    estimated_seconds: float

    @classmethod
    def plan(cls, book: Book, scenarios: Sequence[Scenario]) -> "Job":
        """Value the book, and cut up the rest by estimated time alone, never by who will do it."""
        groups = book.groups()
        seconds = np.array(
            [2.0 * RISK_PRICES * book.estimated_seconds(places) for places in groups]
        )
        moving = scenario_seconds(book, scenarios)
        total = float(seconds.sum()) + moving
        size = min(_TASK_SECONDS, total / _LEAST_TASKS) or _TASK_SECONDS
        shares: dict[int, list[Places]] = {}
        for places, before in zip(groups, seconds.cumsum() - seconds, strict=True):
            shares.setdefault(int(before / size), []).append(places)
        count = len(scenarios)
        step = max(int(count * size / max(moving, size)), 1)
        ranges = [range(first, min(first + step, count)) for first in range(0, count, step)]
        return cls(book, book_values(book), scenarios, [*(shares.values() or [[]]), *ranges], total)

    def run(self, number: int) -> Any:
        """Do one task."""
        task = self.tasks[number]
        if isinstance(task, range):
            return [scenario_pnl(self.book, self.base, self.scenarios[at]) for at in task]
        return trade_risk(self.book, task), name_risk(self.book, task)

    def results(self, done: dict[int, Any]) -> Results:
        """Put together what each task gave."""
        parts = [done[number] for number in range(len(self.tasks))]
        risks = [part for part in parts if isinstance(part, tuple)]
        moved = [figures for part in parts if isinstance(part, list) for figures in part]
        pnl = np.hstack([np.empty((len(self.book.labels), 0)), *(each.values for each in moved)])
        by_trade, by_name = (Risk.joined(each) for each in zip(*risks, strict=True))
        return Results(by_trade, by_name, pnl, [each.reasons for each in moved])


def run_packed(packed: bytes, number: int) -> Any:
    """Do one task of a pickled job, which each process unpacks once."""
    return _unpacked(packed).run(number)


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Job:
    return pickle.loads(packed)
