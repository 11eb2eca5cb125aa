"""The flags and files of `xl-pricer calibrate`, read as a worksheet function reads its cells."""

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from udfs.calibration import FIT_OPTIONS
from udfs.reading import (
    BP,
    Options,
    Reading,
    read_credit,
    read_maturity,
    read_quote_set,
    read_quotes,
    read_rates,
    read_recovery,
    read_spread,
)
from udfs.reading.credit.schema import CREDIT
from udfs.reading.files.opening import open_table
from udfs.reading.quotes.reader import require_recovery
from udfs.reading.quotes.schema import QUOTE_HISTORY, QUOTES
from udfs.reading.rates.schema import RATES
from udfs.reading.tables.explanation import NOT_USED, explain
from udfs.reading.tables.plan import Sheet
from udfs.reading.values.cells import shown
from udfs.reading.values.numerals import is_numeral
from xl_pricer import InputError
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet

T = TypeVar("T")


@dataclass(frozen=True)
class Job:
    """What to fit, with the `settings` and `notes` that tell the user how it was read."""

    source: Sheet
    quotes: QuoteSet
    options: Options
    settings: dict[str, Any]
    notes: list[str]


def progress(items: Iterable[T], total: int, label: str, *, always: bool) -> Iterable[T]:
    """Return the days' items behind a bar on standard error; unless `always`, on a terminal."""
    from tqdm import tqdm

    return tqdm(items, label, total, file=sys.stderr, unit="day", disable=False if always else None)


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
    chosen = Options(options, FIT_OPTIONS)
    reading = Reading(chosen, explains=True)
    source = open_table(file, QUOTE_HISTORY if "date" in chosen else QUOTES, sheet)
    quotes = read_quotes(source, reading=reading)
    if credit is None and credit_sheet is not None:
        raise InputError("--credit-sheet", "needs --credit", "give the file too")
    unindexed = any(quote.index is None for quote in quotes)
    if unindexed and not (index or credit or options["index_price"]):
        remedy = "give the index spread in basis points with --index, or in an Index column"
        raise InputError(source.name, "has quotes with no Index", remedy)
    curve = open_table(Path(rate), RATES, rate_sheet) if rate and _is_path(rate) else rate
    if rate_sheet is not None and not isinstance(curve, Sheet):
        raise InputError("--rate-sheet", "needs a workbook", "give it with --rate")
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
    pool = open_table(credit, CREDIT, credit_sheet) if credit else None
    if pool:
        names = read_credit(pool, settings["recovery"], reading=reading)
        settings["credit"] = f"{len(names)} names in {pool.name}"
        notes += [f"Credit: {pool.name}", *_understood(reading, "credit")]
    else:
        require_recovery(reading, settings["recovery"])
    reading.refuse_unused()
    settings |= {key: value for key, value in options.items() if value}
    settings |= {key: str(chosen[key]) for key in chosen.among(("valuation_date", "date"))}
    # Where every row has its own, the flag takes no part.
    for key in ("maturity", "index"):
        if all(getattr(quote, key) is not None for quote in quotes):
            settings[key] = "each row's own"
    if pool or options["index_price"]:
        chosen, index = Options(options | {"index_bp": index}, FIT_OPTIONS), None
    table = read_quote_set(quotes, pool or index, maturity, recovery, curve, chosen)
    return Job(source, table, chosen, settings, notes)


def _is_path(text: str) -> bool:
    return not is_numeral(text) and (Path(text).suffix[1:].isalpha() or Path(text).exists())


def _understood(reading: Reading, kind: str) -> list[str]:
    """Return the lines that say what PRICER_READ would."""
    used, unused = [], []
    for heading, role, unit, value in (
        explain(reading.tables[kind]) if kind in reading.tables else ()
    ):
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
