"""The layouts of a risk table, and the arguments that every one takes."""

from collections.abc import Mapping
from typing import Any, Protocol

from udfs.reading import Options, read_number
from udfs.registry import Cell, Rows
from xl_pricer.market.data import Market
from xl_pricer.market.tenor import Maturity
from xl_pricer.risk.bumps import NameRisk, SpreadBump

RISK_OPTIONS = ("by_name", "by_tenor", "bump")


class Trade(Protocol):
    """A position in any product."""

    def rows(self, bump: SpreadBump) -> dict[str, float]:
        """Return its value and sensitivities."""

    def by_name(self, bump: SpreadBump) -> tuple[NameRisk, ...]:
        """Return each name's CS01, jump to default and hedge."""

    def by_tenor(self, bump: SpreadBump) -> dict[str, float]:
        """Return each tenor's CS01."""


def read_notional(cell: Cell) -> float:
    """Return the signed notional."""
    return read_number(cell, "notional")


def risk_table(trade: Trade, market: Market, maturity: Maturity, options: Options) -> Rows:
    """Return the table that the options ask for."""
    bump = SpreadBump(market, maturity, options["bump"] == "relative")
    if options["by_name"]:
        return name_rows(*trade.by_name(bump))
    if options["by_tenor"]:
        return [["Tenor", "CS01"], *labelled_rows(trade.by_tenor(bump))]
    return labelled_rows(trade.rows(bump))


def labelled_rows(values: Mapping[Any, float]) -> Rows:
    """Return label and value rows."""
    # Adding 0 turns -0 into 0.
    return [[label, float(value) + 0.0] for label, value in values.items()]


def name_rows(*parts: NameRisk) -> Rows:
    """Return a header, then a row for each name of each part."""
    rows: Rows = [["Name", "CS01", "JTD", "Hedge"]]
    for part in parts:
        columns = ((column + 0.0).tolist() for column in (part.cs01, part.jtd, part.hedge))
        rows.extend(map(list, zip(part.names, *columns, strict=True)))
    return rows
