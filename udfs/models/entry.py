"""What the functions, the commands and the Calibrate button ask of a tranche model."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from udfs.reading import Options
from udfs.registry import Cell, Rows
from xl_pricer.tranches.calibration.quotes.report import FitReport, report_fit
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.calibration.quotes.time_estimates import strips_to_price
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.pool_terms import PoolTerms

# The options that only some models take, and what a model must have to take each.
_NEEDS = {
    "interpolation": "base correlation curve",
    **dict.fromkeys(("start", "stability", "shape"), "loadings"),
}


class Fit(NamedTuple):
    """A fit's report, and its `table` if the model's `params` are a labelled table."""

    report: FitReport
    table: Rows | None = None

    @property
    def params(self) -> Rows:
        """What the worksheet functions take as `params`."""
        return self.table or [list(self.report.parameters.values())]


DailyFits = Iterator[tuple[datetime.date | None, Fit]]


class Model(ABC):
    """The reader of one model's `params`, and the report of how they fit quotes."""

    name: str
    # Its own options, besides those of the pool: to price, and to fit.
    options: tuple[str, ...] = ()
    fit_options: tuple[str, ...] = ()
    # If `params` is one row, the names of its cells.
    parameters: tuple[str, ...] = ()
    # If it is a table of numbers, a word of each column's heading. Leading columns may be left out.
    columns: tuple[str, ...] = ()

    @abstractmethod
    def read(self, params: Cell, options: Options) -> tuple[TrancheModel, PoolTerms]:
        """Return the model and what it assumes of the pool."""

    def report(self, quotes: QuoteSet, params: Cell, options: Options) -> FitReport:
        """Return how these parameters fit the quotes."""
        model, terms = self.read(params, options)
        return report_fit(strips_to_price(quotes, terms), model, ["try RFL3"])

    def check_options(self, options: Options) -> None:
        """Refuse an option that belongs to another model."""
        for key in options.among(_NEEDS):
            if key not in self.options + self.fit_options:
                options.refuse(key, because=f"{self.name} has no {_NEEDS[key]}")


class FittedModel(Model):
    """A model that is calibrated. If it `spans_days`, one fit may be to several days' quotes."""

    spans_days = False

    @abstractmethod
    def fit(self, quotes: QuoteSet, options: Options) -> Fit:
        """Return the best fit to all the quotes."""

    def fit_each_day(self, quotes: QuoteSet, options: Options) -> DailyFits:
        """Return an iterator that fits the days one by one, the earliest first."""
        return ((day, self.fit(part, options)) for day, part in quotes.days())
