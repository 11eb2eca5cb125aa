"""Every option, once. The Wizard's help, the commands' flags and the reference page come from here.

A function lists the keys that it takes. A conflict that depends on a table or a model is refused
by the code that reads that.
"""

import contextlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from udfs.reading.values.cells import Cell, block_of, shown, single
from udfs.reading.values.numerals import Amount
from udfs.reading.values.scalars import (
    BP,
    read_amount,
    read_boolean,
    read_choice,
    read_coupon,
    read_date,
    read_fraction,
    read_maturity,
    read_number,
    read_running,
    read_spread,
    read_whole,
    signed,
    spread_of,
)
from xl_pricer import InputError
from xl_pricer.baskets.copulas.registry import COPULAS
from xl_pricer.baskets.model import DEFAULT_LGD_SD, SHOCK_STATES
from xl_pricer.limits import MAX_PATHS
from xl_pricer.market.tenor import Maturity
from xl_pricer.simulation.sampling import LEAST_PATHS, Sampling
from xl_pricer.tranches.calibration.correlation.mapping import MAPPINGS

# The value of a term that a calibration is to choose.
FIT = "fit"
# In points. Below the first a price is a fraction or an upfront, and above the second a spread.
_LOWEST_PRICE, _HIGHEST_PRICE = 20.0, 200.0
_MOST_MATURITIES = 50
_MOST_COUPONS_A_YEAR = 365
# As for `rate`, 100% a year either way.
_MOST_FUNDING = 1.0
# A penalty weight this large holds every parameter to a millionth.
_MOST_STABILITY = 1e12
_BETWEEN_VALUES = re.compile(r" ?, ?| ")

# Reads one value, given the name by which a message calls it.
Parser = Callable[[Cell, str], Any]


@dataclass(frozen=True)
class Option:
    """One option. `takes` shows the form of its value, as a command's help does.

    If it is set, those that it `needs` must be set too, and those that it `excludes` must not. A
    `switch` that is set to its default counts as not set.
    """

    parse: Parser
    takes: str
    help: str
    default: Any = None
    needs: tuple[str, ...] = ()
    excludes: tuple[str, ...] = ()
    switch: bool = False

    @property
    def description(self) -> str:
        """The help, then any default."""
        if self.default is None or self.default is False:
            return self.help
        return f"{self.help} Default {self.default}."


def list_items(cell: Cell) -> list[Cell]:
    """Return the values that are written as 5Y,7Y, or that fill several cells."""
    if isinstance(cell, str):
        text = " ".join(cell.strip().strip("{}[]()").split())
        # With spaces alone between the numbers, a comma is a decimal mark.
        spaced = " " in text and ", " not in text and " ," not in text and "." not in text
        return text.split() if spaced else _BETWEEN_VALUES.split(text)
    return [each for row in block_of(cell) for each in row]


def read_price(cell: Cell, name: str) -> float:
    """Return the upfront of an index whose price is in points, such as 107.62 or 107.62%."""
    amount = read_amount(cell, name)
    if (
        amount is None
        or amount.unit not in ("", "%")
        or not (_LOWEST_PRICE <= amount.value <= _HIGHEST_PRICE)
    ):
        raise InputError(
            name,
            f"is {shown(cell)}",
            f"give the price in points, from {_LOWEST_PRICE:g} to {_HIGHEST_PRICE:g}, such as "
            "107.62 for an upfront of -7.62%",
        )
    return (100.0 - amount.value) / 100.0


def _read_funding(cell: Cell, name: str) -> float:
    amount = read_amount(cell, name) or Amount(0.0)
    funding, most = signed(spread_of, amount, name), BP * _MOST_FUNDING
    if abs(funding) >= _MOST_FUNDING:
        remedy = f"give basis points between -{most:,.0f} and {most:,.0f}"
        raise InputError(name, f"is {BP * funding:.12g}", remedy)
    return funding


def _read_maturities(cell: Cell, name: str) -> tuple[Maturity, ...]:
    items = list_items(cell)
    # One date may hold commas and spaces, but 5,7 is two maturities.
    if not (len(items) > 1 and all(str(item).isdecimal() and len(str(item)) < 3 for item in items)):
        with contextlib.suppress(InputError):
            return (read_maturity(cell, name, None),)
    if len(items) > _MOST_MATURITIES:
        raise InputError(name, f"has {len(items):,} values", f"give at most {_MOST_MATURITIES}")
    return tuple(read_maturity(item, name, None) for item in items)


def _read_list(cell: Cell, name: str) -> Cell:
    """Return a range, or text split into one. Only its user knows how long it must be."""
    return list_items(cell) if isinstance(cell, str) else cell


def _as_given(cell: Cell, name: str) -> Cell:
    return cell


def _word_or(word: str, parse: Parser) -> Parser:
    def read(cell: Cell, name: str) -> Any:
        return word if isinstance(cell, str) and cell.strip().lower() == word else parse(cell, name)

    return read


def _choice(choices: Iterable[str], text: str, default: str | None = None, **rules: Any) -> Option:
    return Option(partial(read_choice, choices=choices), "|".join(choices), text, default, **rules)


def _switch(text: str, **rules: Any) -> Option:
    return Option(read_boolean, "TRUE|FALSE", text, False, switch=True, **rules)


# The Wizard has room for only so many keys, so those that choose a table's rows come last.
OPTIONS: dict[str, Option] = {
    "valuation_date": Option(
        read_date, "DATE", "Price under the market's conventions, as of this date."
    ),
    "names": Option(read_whole, "COUNT", "Repeat one spread, as so many equal names."),
    # The index.
    "index_bp": Option(
        read_spread,
        "BP",
        "The index's spread, to which the names are scaled; or one for each index maturity.",
    ),
    "index_coupon": Option(
        read_coupon, "BP", "The index's coupon; its spread is then a quoted one."
    ),
    "index_price": Option(
        read_price,
        "POINTS",
        "The index's price, in place of its spread; or one for each index maturity.",
        needs=("index_coupon",),
        excludes=("index_bp",),
    ),
    "index_maturity": Option(
        _read_maturities,
        "DATE",
        "The date or tenor of the index's quote, if not the trade's; or a list, such as 5Y,7Y.",
    ),
    # Tranches.
    "stressed_recovery": Option(
        _word_or(FIT, partial(read_fraction, below=1.0)),
        "FRACTION|fit",
        "The recovery in the worst states. A fitted one follows the parameters.",
    ),
    "recovery_model": _choice(
        ("fixed", "krekel"),
        "One recovery for each name, or Krekel's three states.",
        "fixed",
        excludes=("stressed_recovery",),
        switch=True,
    ),
    "index_basis": Option(
        _word_or(FIT, partial(read_fraction, low=-1.0, above=-1.0, below=1.0)),
        "FRACTION|fit",
        "Multiply every hazard by 1 plus this. A fitted one ends the parameters.",
    ),
    "interpolation": _choice(
        ("linear", "loss"),
        "Between a base correlation curve's points, interpolate correlation or expected loss.",
        "linear",
    ),
    "mapping": _choice(
        MAPPINGS,
        "Keep the share of the expected loss that lies below each strike, or its ratio to it.",
        "tlp",
    ),
    # Calibration.
    "running_bp": Option(read_running, "BP", "The coupon of upfronts, if the quotes state none."),
    "start": Option(
        _read_list, "A,B,...", "Yesterday's parameters. Of equally good fits, the nearest is taken."
    ),
    "stability": Option(
        partial(read_number, low=0.0, high=_MOST_STABILITY),
        "WEIGHT",
        "The penalty weight on the squared distance from the start, or from the day before.",
    ),
    "shape": _choice(
        ("any", "falling"),
        "With falling, the regularised fit, whose loadings fall as the market rises.",
        "any",
    ),
    # Baskets.
    "copula": _choice(COPULAS, "The copula of the names' default times.", "gaussian"),
    "dof": Option(read_number, "NUMBER", "The Student copula's degrees of freedom."),
    "outer": Option(
        read_number, "NUMBER", "Make recoveries random, with this dependence on the defaults."
    ),
    "lgd_sd": Option(
        partial(read_fraction, above=0.0),
        "FRACTION",
        "The standard deviation of a random loss given default.",
        DEFAULT_LGD_SD,
        needs=("outer",),
    ),
    "lgd_a": Option(
        read_number,
        "NUMBER",
        "The first Kumaraswamy shape of every name's loss given default.",
        needs=("outer", "lgd_b"),
        excludes=("lgd_sd",),
    ),
    "lgd_b": Option(read_number, "NUMBER", "That loss's second shape.", needs=("outer", "lgd_a")),
    "shock": _choice(
        SHOCK_STATES,
        "A common shock, from a very good economy to a very poor one.",
        excludes=("shock_a", "shock_b"),
    ),
    "shock_a": Option(
        read_number, "NUMBER", "The first Kumaraswamy shape of a common shock.", needs=("shock_b",)
    ),
    "shock_b": Option(read_number, "NUMBER", "That shock's second shape.", needs=("shock_a",)),
    "match_cds": _switch("Solve for the hazards at which each name alone has its quoted spread."),
    "covers": Option(read_whole, "COUNT", "The defaults that are protected, from the k-th on.", 1),
    # Notes.
    "issuer_recovery": Option(
        partial(read_fraction, below=1.0),
        "FRACTION",
        "The issuer's recovery, if not the names'. It also turns its spread into a hazard.",
    ),
    "frequency": Option(
        partial(read_whole, high=_MOST_COUPONS_A_YEAR),
        "COUNT",
        f"Coupons a year, up to {_MOST_COUPONS_A_YEAR}, counted back from maturity.",
        1,
    ),
    "floating": _switch("Each coupon is the period's forward rate plus a margin."),
    "accrue": _switch("The basket's default pays the coupon accrued to it. The issuer's does not."),
    "funding_bp": Option(
        _read_funding,
        "BP",
        "A continuously compounded spread over the rate, of either sign, that discounts the note.",
        0,
    ),
    # Simulation.
    "paths": Option(
        partial(read_whole, low=LEAST_PATHS, high=MAX_PATHS),
        "COUNT",
        f"The number of paths, up to {MAX_PATHS:,}.",
        Sampling.paths,
    ),
    "seed": Option(
        partial(read_whole, low=0), "COUNT", "The same seed gives the same paths.", Sampling.seed
    ),
    # Risk tables.
    "by_name": _switch(
        "Give each name's CS01, jump to default and hedge.", excludes=("by_tenor", "by_strike")
    ),
    "by_tenor": _switch("Give each tenor's CS01.", excludes=("by_strike",)),
    "by_strike": _switch("Give the gain as each point of a base correlation curve rises by 0.01."),
    "bump": _choice(
        ("absolute", "relative"),
        "For CS01, add 1 bp to every spread, or scale them all as for an index 1 bp wider.",
        "absolute",
    ),
    # Books.
    "previous_date": Option(
        read_date, "DATE", "The day of the earlier market, if not the valuation date."
    ),
    "previous_index_bp": Option(
        read_spread, "BP", "Among a trade's options, the index's spread in the earlier market."
    ),
    "previous_index_price": Option(
        read_price,
        "POINTS",
        "Among a trade's options, the index's price in the earlier market.",
        needs=("index_coupon",),
        excludes=("previous_index_bp",),
    ),
    "recovery": Option(
        _as_given, "FRACTION", "In a book's files, the recovery of names with none. Default 0.4."
    ),
    "rate": Option(
        _as_given, "FRACTION", "In a book's files, the continuously compounded rate. Default 0."
    ),
    # How tables are read.
    "date": Option(read_date, "DATE", "The day to read from tables that hold several."),
    "currency": Option(single, "CODE", "The currency to read from names or rates, such as USD."),
    "spread_type": _choice(
        ("par", "quoted"), "What the names' spreads are: par, unless their headings say otherwise."
    ),
    "name_coupon": Option(
        _word_or("column", read_coupon),
        "BP|column",
        "The coupon of the names' own swaps, at which their quoted spreads are converted.",
    ),
    "tier": Option(single, "CODE", "The tier to read from the names, such as SNRFOR."),
    "doc_clause": Option(single, "CODE", "The clause to read from the names, such as XR14."),
}
