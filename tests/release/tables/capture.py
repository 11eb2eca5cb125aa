"""A pytest plugin that appends each table that tests hand to a reader to $CAPTURED_TABLES."""

import collections
import contextlib
import functools
import json
import os
import sys

from tests.release.tables import reading
from tests.release.tables.stored import File, kept
from udfs.reading import read_credit, read_rates
from udfs.reading.files.opening import open_table
from udfs.reading.tables.plan import Sheet

# Larger tables only test limits, and a property test's further examples add little.
_LONGEST, _MOST_OF_A_TEST = 60_000, 60
_seen, _counts, _last = set(), collections.Counter(), {}


def pytest_configure():
    _watch(read_credit, _credit)
    _watch(read_rates, lambda cell, name="", reading=None: _table("rate", cell, reading))
    _watch(reading.read_quotes, lambda cell, name="", reading=None: _table("quotes", cell, reading))
    _watch(reading.read_par_rates, lambda c, name="", day=None: _add("par_rates", table=c, day=day))
    _watch(reading.read_base_correlations, lambda cell, name="": _add("correlations", table=cell))
    _watch(reading.read_correlation_matrix, _matrix)
    _watch(reading.read_book, _book)
    _watch(
        reading.read_scenarios, lambda cell, names: _add("book", **_last["book"], scenarios=cell)
    )
    _watch(reading.read_files, _book_files)
    _watch(open_table, _opened)


def _watch(reader, note):
    """Make every module's calls of `reader` pass their arguments to `note` first."""

    @functools.wraps(reader)
    def watched(*arguments, **named):
        with contextlib.suppress(TypeError, KeyError, OSError):
            note(*arguments, **named)
        return reader(*arguments, **named)

    for module in list(sys.modules.values()):
        if getattr(module, "__dict__", {}).get(reader.__name__) is reader:
            setattr(module, reader.__name__, watched)


def _add(kind, **given):
    test = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0]
    scalar = isinstance(given.get("table", []), str | float | int | None)
    if scalar or _counts[test] >= _MOST_OF_A_TEST or any(map(_is_sheet, given.values())):
        return
    given = {name: kept(value) for name, value in given.items() if value is not None}
    if len(text := json.dumps([kind, given])) <= _LONGEST and text not in _seen:
        _seen.add(text)
        _counts[test] += 1
        source = test.partition("[")[0].rpartition("/")[2]
        with open(os.environ["CAPTURED_TABLES"], "a", encoding="ascii") as lines:
            print(json.dumps({"kind": kind, "source": source, "given": given}), file=lines)


def _is_sheet(value):
    return isinstance(value, Sheet)


def _pairs(options, keys):
    return [[key, options.cell(key)] for key in options.among(keys)] or None


def _table(kind, cell, shared, **others):
    keys = {
        "credit": reading.MARKET_OPTIONS,
        "quotes": ("valuation_date", "date", "running_bp"),
        "rate": ("valuation_date", "date", "currency"),
    }
    options = _pairs(shared.options, keys[kind]) if shared else None
    _add(kind, table=_last[kind] if _is_sheet(cell) else cell, options=options, **others)


def _credit(cell, recovery, max_names=1000, name="", reading=None):
    _table("credit", cell, reading, recovery=recovery, most_names=max_names)


def _matrix(cell, name, read, names, issuer=False):
    _add("matrix", table=cell, names=list(names), issuer=issuer)


def _book(trades, credit, pools, models, recovery, rate, options):
    given = {"trades": trades, "credit": credit, "pools": pools, "models": models, "rate": rate}
    _last["book"] = given | {"recovery": recovery, "options": _pairs(options, reading.BOOK_OPTIONS)}
    _add("book", **_last["book"])


def _file(path, sheet=None):
    return File(path.name, path.read_bytes(), sheet)


def _book_files(path, scenarios, flags):
    book = [_file(each) for each in sorted(path.iterdir())] if path.is_dir() else _file(path)
    _add("book_files", book=book, flags=flags, scenarios=scenarios and _file(scenarios))


def _opened(path, schema, sheet=None):
    if schema.argument in ("credit", "quotes", "rate"):
        _last[schema.argument] = _file(path, sheet)
