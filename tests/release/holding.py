"""The records of the releases, and how closely today's answers must keep to them.

Shape, order, labels and types are exact. A remark may be reworded but not lost. Numbers have the
margins below, which hold on any processor.

XL_PRICER_SAME_RESULTS=1 holds every number to 1e-10 and every remark to the letter, to show that a
change moved no result. That needs the processor and libraries that made the record; elsewhere, run
`record.py` on the release first, and do not commit what it writes.
"""

import json
import os
from pathlib import Path
from typing import NamedTuple

RECORDS = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.json"))
}
SAME_RESULTS = os.environ.get("XL_PRICER_SAME_RESULTS") == "1"


class Margin(NamedTuple):
    absolute: float = 0.0
    relative: float = 0.0


# Closed forms and seeded paths, where only rounding differs.
EXACT = Margin(1e-11, 1e-9)
# An integrated price may move by a millionth of its notional.
PRICE = Margin(1e-6)
# The same in basis points a year, on an annuity of two years.
SPREAD = Margin(5e-3)
# A quote's relative error: that margin on a quote of 5 bp.
QUOTE_ERROR = Margin(1e-3, 1e-4)
# The accuracy that docs/baskets.md states.
BASKET = Margin(1e-4, 1e-5)
# A price's margin over a slope of 0.01 of the notional for each unit of dependence.
IMPLIED = Margin(1e-4)
# A fit's minimum is shallow, so its parameters move far more than the prices do.
FITTED = Margin(2e-3)
# docs/calibration.md counts two fits within 0.1% as a tie.
OBJECTIVE = Margin(1e-6, 1e-3)
# A remark, or a figure that the quotes leave open: only its type and presence are held.
FREE = None

# Risk figures, as shares of the notional. A jump is a difference of two prices. A small bump's two
# prices share most of their error, and a hedge is a bump over a swap's CS01, about 4e-4.
_VALUE, _JUMP, _BUMP = 1e-6, 2e-6, 1e-7
_HEDGE = _BUMP / 4e-4


def risk_margin(label, notional):
    if label in ("accrued", "carry"):
        return EXACT
    if label == "annuity":
        # Of 1 bp: the premium leg's margin at a coupon of 100 bp.
        return Margin(_VALUE * notional / 100)
    if label == "index_delta":
        return Margin(_HEDGE)
    if label == "pv" or label.startswith("cash_") or label.endswith("_leg"):
        return Margin(_VALUE * notional)
    share = _JUMP if label.endswith("jtd") else _HEDGE if label.endswith("hedge") else _BUMP
    return Margin(share * notional)


def book_margin(heading, tables):
    """For a cell of a book's results. A P&L, like a jump, is a difference of two prices."""
    if heading == "Note":
        return FREE
    header, first, *_ = tables["trades"]
    label = heading.lower() if heading in ("PV", "CS01", "Theta", "Hedge") else "jtd"
    return risk_margin(label, abs(first[header.index("Notional")]))


def fit_margin(key, entry):
    """For a field of a fit's report, given the quote or the report that holds it."""
    if key in ("note", "summary", "warnings", "undetermined"):
        return FREE
    if key == "model" and "quoted" in entry:
        return SPREAD if entry["quoted"] == "spread" else PRICE
    return {"error": QUOTE_ERROR, "least_miss": QUOTE_ERROR, "objective": OBJECTIVE}.get(key, EXACT)


def assert_kept(found, recorded, margin, where):
    """Hold a value, or lists of them, to the record."""
    moved = f"{where} is {found!r}, and was {recorded!r}"
    assert isinstance(found, type(recorded)), moved
    if SAME_RESULTS:
        # A difference of prices has their rounding, so the floor follows the usual margin.
        margin = Margin(max(1e-13, 1e-7 * (margin or EXACT).absolute), 1e-10)
    if margin is FREE and not isinstance(recorded, float):
        assert found or not recorded, moved
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), moved
        for index, pair in enumerate(zip(found, recorded, strict=True)):
            assert_kept(*pair, margin, f"{where}[{index}]")
    elif not isinstance(recorded, float):
        assert found == recorded, moved
    elif margin is not FREE:
        assert abs(found - recorded) <= max(margin.absolute, margin.relative * abs(recorded)), moved


def assert_only_added_to(found, recorded, where):
    """Everything recorded is still there, in its order."""
    rest = iter(found)
    for item in recorded:
        assert item in rest, f"{where} has lost or moved {item!r}"


def each(part):
    """(version, key) for every entry of that part of every record."""
    return [(version, key) for version, record in RECORDS.items() for key in record[part]]
