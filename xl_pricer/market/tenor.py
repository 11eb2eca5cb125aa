"""The ways of saying when: years, a tenor or a date."""

from dataclasses import dataclass
from datetime import date

from xl_pricer.errors import InputError, option


@dataclass(frozen=True, order=True)
class Tenor:
    """A whole number of months, such as 6M or 5Y."""

    months: int

    def __str__(self) -> str:
        return f"{self.months}M" if self.months % 12 or not self.months else f"{self.months // 12}Y"


Maturity = float | Tenor | date


def simple_years(maturity: Maturity, argument: str = "maturity") -> float:
    """Return the time to `maturity` under the simple conventions, which know no dates."""
    if isinstance(maturity, date):
        raise InputError(
            argument,
            f"is the date {maturity}, but there is no valuation date",
            f"add {option('valuation_date')}, or give years",
        )
    if isinstance(maturity, Tenor) and not maturity.months:
        raise InputError(
            argument,
            "is 0M, which ends on a roll date, but there is no valuation date",
            f"add {option('valuation_date')}, or leave that tenor out",
        )
    return maturity.months / 12 if isinstance(maturity, Tenor) else float(maturity)


def maturity_label(maturity: Maturity) -> str:
    """Return the maturity as a trader writes it: 5Y, 6M or 2029-12-20."""
    return str(maturity) if isinstance(maturity, Tenor | date) else f"{maturity:g}Y"
