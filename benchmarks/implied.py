"""The implied model's fit: its time against one day's RFL3 fit, and its misses on many screens.

`python -m benchmarks.implied` fits the screens.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import click

import udfs
from benchmarks.inputs import nudge
from benchmarks.timing import Call, calls_of, medians, shown
from tests.reference import sample_quotes
from tests.tranches.calibration.screens import (
    MARKETS,
    perturbed_screen,
    real_screen,
    synthetic_screen,
)
from udfs.models.implied_table import LARGEST_MISS

COLUMNS = ("Pool", "Implied, 15 quotes", "RFL3, 5 quotes", "Ratio", "Must reach")
_MOST_RATIO = 10.0
_POOLS = {
    "125 equal names": "names=125",
    "The same, dated": "names=125; valuation_date=2007-01-31",
    "Large pool": "",
}
# A screen is fitted if no quote is missed by more.
_FITTED = 0.005


def _fit(function: Any, quotes: list[list[Any]], rate: float, options: str, call: int) -> Call:
    return partial(function, quotes, None, 5, 0.4, rate * nudge(call), options)


def fit_times(clock: str) -> tuple[list[list[str]], bool]:
    """Return a row for each pool, and whether every ratio is within its limit."""
    jobs = (
        (udfs.IMPLIED_CALIBRATE, real_screen(), 0.03),
        (udfs.RFL3_CALIBRATE, sample_quotes("itraxx_messow", "2008"), 0.0175),
    )
    rows, ratios = [], []
    for pool, options in _POOLS.items():
        fits = [calls_of(partial(_fit, fit, quotes, rate, options)) for fit, quotes, rate in jobs]
        own, other = medians(fits, clock, 3)
        ratios.append(own / other)
        rows.append([pool, shown(own), shown(other), f"{own / other:.2g}", f"{_MOST_RATIO:g}"])
    return rows, max(ratios) <= _MOST_RATIO


@click.command()
@click.option("--screens", default=10, help="Fit this many of each kind.")
@click.option("--options", default="names=125", help="Of the pool that quotes and fits them.")
def main(screens: int, options: str) -> None:
    """Print how many screens of each kind fit within 0.5%, the worst miss, and the longest time."""
    kinds: dict[str, Callable[[int], Any]] = {"2007-01-31, perturbed": perturbed_screen}
    kinds |= {market: partial(synthetic_screen, market, options=options) for market in MARKETS}
    udfs.IMPLIED_CALIBRATE(real_screen(), options=options)  # Loads the kernels.
    for kind, screen in kinds.items():
        misses, times = [], []
        for quotes in map(screen, range(screens)):
            start = time.process_time()
            table = udfs.IMPLIED_CALIBRATE(quotes, None, None, 0.4, 0.03, options)
            times.append(time.process_time() - start)
            misses.append(next(row[1] for row in table if row[0] == LARGEST_MISS))
        click.echo(
            f"{kind}: {sum(miss <= _FITTED for miss in misses)} of {screens} fit; the worst miss "
            f"is {max(misses):.2%}, and the longest takes {shown(max(times))}"
        )


if __name__ == "__main__":
    main()
