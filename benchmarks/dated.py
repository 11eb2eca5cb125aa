"""The dated jobs on real-shaped pools. Spreads and rate differ on each call."""

import csv
from functools import cache
from typing import Any

from benchmarks import inputs
from benchmarks.calls import NOTIONAL, Formula, formula
from benchmarks.inputs import GRADE_SKEW, GRADE_STRIKES, nudge
from benchmarks.timing import ROOT

KREKEL = "recovery_model=krekel"
_STRIKES, _COUPON_BP = [0.0, 0.15, 0.25, 0.35, 1.0], 500.0
SKEW = [[0.15, 0.42], [0.25, 0.55], [0.35, 0.66]]
_INDEX = "index_price=107.62; index_coupon=500"
_FREED = "stressed_recovery=fit; index_basis=fit"

Rows = list[list[Any]]


def _terms(call: int, options: str = "") -> tuple[str, float, float, str]:
    rate = inputs.DATED_RATE * nudge(call)
    return inputs.END, inputs.RECOVERY, rate, f"valuation_date={inputs.TODAY}; {options}"


def _high_yield_names(call: int) -> Rows:
    with (ROOT / "tests" / "data" / "pool_high_yield.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    scale = nudge(call)
    return [header, *([n, float(r), *(scale * float(bp) for bp in own)] for n, r, *own in rows)]


def grade(call: int, options: str = "") -> Formula:
    """The four tranches that ORE prices."""
    rows = [[name, *(bp * nudge(call) for bp in own)] for name, own in inputs.grade_names().items()]
    trade = [["Name", *inputs.GRADE_TENORS], *rows], GRADE_SKEW, inputs.GRADE_COUPON_BP
    strikes = GRADE_STRIKES[:-1], GRADE_STRIKES[1:]
    return formula("GAUSS_UPFRONT", *strikes, *trade, *_terms(call, options))


def high_yield(call: int, options: str = "") -> Formula:
    """Four tranches on names with a recovery each, four of them distressed."""
    trade = _STRIKES[:-1], _STRIKES[1:], _high_yield_names(call), SKEW, _COUPON_BP
    return formula("GAUSS_UPFRONT", *trade, *_terms(call, options))


def risk(call: int) -> Formula:
    """The second one's risk table."""
    trade = *_STRIKES[1:3], _high_yield_names(call), SKEW, _COUPON_BP, NOTIONAL
    return formula("TRANCHE_RISK", "GAUSS", *trade, *_terms(call))


@cache
def _quotes(options: str) -> Rows:
    [upfronts] = high_yield(0, f"{_INDEX}; {options}")()
    rows = zip(_STRIKES, _STRIKES[1:], upfronts, strict=False)
    return [["Attach", "Detach", "Upfront", "Spread"], *([*row, _COUPON_BP] for row in rows)]


def base_corr(call: int, options: str = "") -> Formula:
    """The base correlations of the four's upfronts."""
    terms = _terms(call, f"{_INDEX}; {options}")
    return formula("BASE_CORR", _quotes(options), _high_yield_names(call), *terms)


def fit(call: int) -> Formula:
    """The regularised RFL3 fit to those upfronts."""
    terms = _terms(call, f"{_INDEX}; {_FREED}; shape=falling")
    return formula("RFL3_CALIBRATE", _quotes(""), _high_yield_names(call), *terms)
