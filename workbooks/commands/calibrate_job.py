"""The flags and files of `xl-pricer calibrate`, as the arguments of the worksheet functions."""

import contextlib
import datetime
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from udfs.calibration import FIT_OPTIONS, RFL_OPTIONS, fit_cells
from udfs.implied import implied_cells
from udfs.reading import (
    BP,
    Options,
    Reading,
    read_credit,
    read_date,
    read_maturity,
    read_quotes,
    read_rates,
    read_recovery,
    read_spread,
)
from udfs.reading.explanation import NOT_USED, explain
from udfs.reading.table_files import open_credit, open_quotes, open_rates
from udfs.reading.tables.header_search import Sheet
from udfs.reading.values.cells import shown
from udfs.reading.values.numerals import is_numeral
from udfs.registry import Cell, Rows
from xl_pricer import InputError
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.quotes.report import FitReport

T = TypeVar("T")
IMPLIED = "IMPLIED"

# What the flag of each option of a fit takes, and its help.
_HELP = {
    "names": ("COUNT", "Price a finite pool of so many equal names."),
    "stressed_recovery": ("FRACTION", "The recovery in the worst states, or 'fit'."),
    "valuation_date": ("DATE", "Price under the market's conventions, as of this date."),
    "date": ("DATE", "The day to read from files that hold several."),
    "currency": ("CODE", "The currency to read from --credit or --rate, such as USD."),
    "tier": ("CODE", "The tier to read from --credit, such as SNRFOR."),
    "doc_clause": ("CODE", "The clause to read from --credit, such as XR14."),
    "spread_type": ("par|quoted", "What the spreads of --credit are. Default par."),
    "name_coupon": ("BP", "The coupon at which quoted spreads are converted, or 'column'."),
    "index_coupon": ("BP", "The index's coupon; its spread is then a quoted one."),
    "index_price": ("POINTS", "The index's price, in place of --index; needs --index-coupon."),
    "index_maturity": ("DATE", "The date or tenor of the index quote, if not the tranches'."),
    "recovery_model": ("fixed|krekel", "One recovery (the default), or Krekel's three states."),
    "index_basis": ("FRACTION", "Multiply every hazard by 1 + this, or 'fit' it."),
    "running_bp": ("BP", "The coupon of upfronts, if FILE states none."),
    "start": ("A,B,...", "Yesterday's parameters."),
    "stability": ("WEIGHT", "How strongly to stay near --start, or near the day before."),
    "shape": ("any|falling", "With 'falling', only loadings that fall as the market rises."),
}
# --index stands for index_bp, and for `credit` if there are no names.
FLAGS = {
    key: ("--" + key.replace("_", "-"), *_HELP.get(key, ("VALUE", "As in RFL3_CALIBRATE.")))
    for key in FIT_OPTIONS
    if key != "index_bp"
}
_OPTION = re.compile(rf"\b(?:(?:the )?option )({'|'.join(FIT_OPTIONS)})\b(=?)|\b(\w+)=(?=\S)")


class Fit(NamedTuple):
    """A fit's report, with its `table` if the model is the implied one."""

    report: FitReport
    table: Rows | None = None

    @property
    def params(self) -> Cell:
        """What the worksheet functions take as `params`."""
        return self.table or list(self.report.parameters.values())


@dataclass(frozen=True)
class Job:
    """The arguments of a calibration, with the `settings` and `notes` that say what they were."""

    source: Sheet
    quotes: tuple[Quote, ...]
    credit: Sheet | str | None
    maturity: str | None
    recovery: str | None
    rate: Sheet | str | None
    options: dict[str, Any]
    settings: dict[str, Any]
    notes: list[str]

    @property
    def terms(self) -> tuple[Any, ...]:
        """The arguments that follow the quotes."""
        return self.credit, self.maturity, self.recovery, self.rate, self.options

    @property
    def days(self) -> list[datetime.date | None]:
        """The quotes' dates, in order."""
        return sorted({quote.date for quote in self.quotes}, key=str)

    def on(self, day: datetime.date | None) -> "Job":
        """Return the job for one day's quotes."""
        return replace(self, quotes=tuple(quote for quote in self.quotes if quote.date == day))

    def fit(self, model: str) -> Fit:
        """Return one fit to all the quotes."""
        if model != IMPLIED:
            return Fit(fit_cells(model, self.quotes, *self.terms))
        options = {key: value for key, value in self.options.items() if key not in RFL_OPTIONS}
        table, report = implied_cells(self.quotes, *replace(self, options=options).terms)
        return Fit(report, table)


def progress(items: Iterable[T], total: int, label: str, *, always: bool) -> Iterable[T]:
    """Return the days' items behind a bar on standard error; unless `always`, on a terminal."""
    from tqdm import tqdm

    return tqdm(items, label, total, file=sys.stderr, unit="day", disable=False if always else None)


@contextlib.contextmanager
def options_as_flags() -> Iterator[None]:
    """Make an error name the flag where it would name an option."""

    def flag(match: re.Match[str]) -> str:
        key = match[1] or match[3]
        if key not in FIT_OPTIONS:
            return match[0]
        return (FLAGS[key][0] if key in FLAGS else "--index") + " " * match[0].endswith("=")

    try:
        yield
    except InputError as error:
        text = re.sub(r"; the valid keys are .*", ".", str(error))
        raise InputError(_OPTION.sub(flag, text)) from None


def read_job(
    file: Path,
    sheet: str | None,
    index: str | None,
    maturity: str | None,
    recovery: str | None,
    rate: str | None,
    rate_sheet: str | None,
    credit: Path | None,
    credit_sheet: str | None,
    **options: str | None,
) -> Job:
    """Read the files and flags. Reading them here names a bad one as it was typed."""
    reading = Reading(Options(options, FIT_OPTIONS))
    source = open_quotes(file, sheet, history=options["date"] is not None)
    quotes = read_quotes(source, reading=reading)
    if credit is None and credit_sheet is not None:
        raise InputError("--credit-sheet needs --credit: give the file too.")
    unindexed = any(quote.index is None for quote in quotes)
    if unindexed and not (index or credit or options["index_price"]):
        raise InputError(
            f"{source.name} has quotes with no Index: give the index spread in basis points with "
            "--index, or in an Index column."
        )
    curve = open_rates(Path(rate), rate_sheet) if rate and _is_path(rate) else rate
    if rate_sheet is not None and not isinstance(curve, Sheet):
        raise InputError("--rate-sheet needs a workbook: give it with --rate.")
    term, rates = read_maturity(maturity, "--maturity"), read_rates(curve, "--rate", reading)
    settings: dict[str, Any] = {
        "maturity": term if isinstance(term, float) else str(term),
        "recovery": read_recovery(recovery, "--recovery"),
        "rate": rates.rates[0],
    }
    notes = _understood(reading, "quotes")
    if isinstance(curve, Sheet):
        if rates.pillars:
            settings["rate"] = f"{len(rates.pillars)} pillars in {curve.name}"
        notes += [f"Rate: {curve.name}", *_understood(reading, "rate")]
    if index is not None:
        settings["index"] = float(f"{BP * read_spread(index, '--index'):.15g}")
    pool = open_credit(credit, credit_sheet) if credit else None
    if pool:
        names = read_credit(pool, settings["recovery"], reading=reading)
        settings["credit"] = f"{len(names)} names in {pool.name}"
        notes += [f"Credit: {pool.name}", *_understood(reading, "credit")]
    else:
        reading.require_recovery(settings["recovery"])
    reading.refuse_unused()
    settings |= {key: value for key, value in options.items() if value}
    for key in {"valuation_date", "date"} & settings.keys():
        settings[key] = str(read_date(settings[key], FLAGS[key][0]))
    # Where every row has its own, the flag takes no part.
    for key in ("maturity", "index"):
        if all(getattr(quote, key) is not None for quote in quotes):
            settings[key] = "each row's own"
    if pool or options["index_price"]:
        options, index = options | {"index_bp": index}, None
    return Job(source, quotes, pool or index, maturity, recovery, curve, options, settings, notes)


def _is_path(text: str) -> bool:
    return not is_numeral(text) and (Path(text).suffix[1:].isalpha() or Path(text).exists())


def _understood(reading: Reading, kind: str) -> list[str]:
    """Return the lines that say what PRICER_READ would."""
    used, unused = [], []
    for heading, role, unit, value in explain(reading, kind) if kind in reading.seen else ():
        if role == NOT_USED:
            unused += [shown(heading)] * bool(heading)
        else:
            first = f"first {value:.10g}" if isinstance(value, float) else f"first {value}"
            if unit in ("%", "fraction") and re.search("spread|coupon|index", role):
                first += " bp"
            details = ", ".join(filter(None, (unit, first * (value != ""))))
            used.append(f"{shown(heading)} as {role}" + f" ({details})" * bool(details))
    lines = [f"  Read: {'; '.join(used)}"] * bool(used)
    return lines + [f"  Columns not used: {', '.join(unused)}"] * bool(unused)
