"""A table with a row for each tranche, and each model's spread and upfront across."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from workbooks.sheets import styles
from workbooks.sheets.market import RATE
from workbooks.sheets.page import Formula, Page, corners
from workbooks.sheets.styles import BP, INPUT, OUTPUT, PERCENT, STRIKE


class Model(NamedTuple):
    """The start of a model's functions, and the names of its `params` and `options`. If its fit
    is optional, `is_fitted` names the cell that says whether there is one."""

    function: str
    params: str
    options: str
    is_fitted: str = ""

    def call(self, strikes: str, pool: str, maturity: str, running: str = "") -> str:
        """The formula for the spread, or given a running coupon for the upfront."""
        kind = "UPFRONT" if running else "SPREAD"
        given = strikes, pool, self.params, running, maturity, "use_recovery", RATE, self.options
        call = f"{self.function}_{kind}({','.join(filter(None, given))})"
        return f'IF({self.is_fitted},{call},"–")' if self.is_fitted else call


def label(attach: str, detach: str) -> str:
    """The formula for a label such as 3–6%."""
    return f'ROUND(100*{attach},2)&"–"&ROUND(100*{detach},2)&"%"'


def if_used(row: int, formula: str) -> str:
    return f'=IF($D{row}="","",{formula})'


@dataclass(frozen=True)
class PriceTable:
    """Columns B to E are the tranche and its coupon, and the models start at column `start`.
    Their cells are named `name`_prices."""

    page: Page
    name: str
    models: Mapping[str, Model]
    pool: str
    maturity: str
    start: str

    def column(self, offset: int) -> str:
        return xl_col_to_name(corners(f"{self.start}1")[1] + offset)

    def typed(
        self, top: int, strikes: Sequence[Sequence[float]], count: int, *watched: str
    ) -> range:
        """Write the table with its strikes as inputs."""
        rows = self.write(top, count, *watched)
        cells = [
            [
                *(strikes[n] if n < len(strikes) else [None] * 2),
                Formula(if_used(row, "usual_running")),
            ]
            for n, row in enumerate(rows)
        ]
        each = [INPUT | STRIKE, INPUT | STRIKE, INPUT]
        self.page.block(f"C{rows[0]}:E{rows[-1]}", f"{self.name}_strikes", cells, each)
        return rows

    def write(self, top: int, count: int, *watched: str) -> range:
        """Write all but the strikes and coupons, and return the rows. A failure in one of the
        `watched` columns is explained too."""
        page, rows = self.page, range(top + 2, top + 2 + count)
        page.header(f"B{top + 1}", ["Tranche", "Attach", "Detach", "Running"], left=1)
        for number, (title, model) in enumerate(self.models.items()):
            spread, upfront = self.column(2 * number), self.column(2 * number + 1)
            page.put(f"{spread}{top}:{upfront}{top}", title, styles.GROUP)
            page.header(f"{spread}{top + 1}", ["Spread", "Upfront"])
            for row in rows:
                terms = f"$C{row},$D{row}", self.pool, self.maturity
                page.formula(f"{spread}{row}", if_used(row, model.call(*terms)), OUTPUT | BP)
                price = if_used(row, model.call(*terms, f"$E{row}"))
                page.formula(f"{upfront}{row}", price, OUTPUT | PERCENT)
        width = 2 * len(self.models)
        for row in rows:
            page.formula(f"B{row}", if_used(row, label(f"C{row}", f"D{row}")), styles.LABEL)
            columns = [*map(self.column, range(1, width, 2)), *watched]
            page.reason(f"{self.column(width)}{row}", *(f"{each}{row}" for each in columns))
        page.name(
            f"{self.name}_prices", f"{self.start}{rows[0]}:{self.column(width - 1)}{rows[-1]}"
        )
        return rows
