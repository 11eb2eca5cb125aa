"""How far a falling fit and its hedges move when one quote does.

Run `python -m benchmarks.stable_fit` from the checkout.
"""

import time
from dataclasses import replace

import click
import numpy as np

from tests.reference import sample_quotes
from tests.tranches.calibration.synthetic import hard_strip, synthetic_strip
from udfs.reading import Options, read_quote_set
from udfs.tranche_inputs import POOL_OPTIONS
from xl_pricer.market.legs import Legs
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.report import FitReport
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.calibration.rfl.fit import FitSettings, calibrate
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY

REGULARISED = FitSettings(3, fitted=(RECOVERY, BASIS), falling=True)
_HARD_DAYS = ("2007-01-31", "2007-11-09", "2008-07-01", "2025-11-21")


def real_strips(options: str | None = None) -> dict[str, QuoteSet]:
    """Return the project's real five-year strips, each at its rate."""
    tables = {day: (hard_strip(day), 0.03) for day in _HARD_DAYS}
    for day in ("2007-06-20", "2008-09-16"):
        tables[day] = sample_quotes("itraxx_messow", day), 0.0175
    tables["2025-03-28"] = sample_quotes("itraxx_2025"), 0.02417
    return {
        day: read_quote_set(rows, None, 5, 0.4, rate, Options(options, POOL_OPTIONS))
        for day, (rows, rate) in sorted(tables.items())
    }


def _cs01(quotes: QuoteSet, fit: FitReport) -> Floats:
    """Return each tranche's gain as the index widens 1 bp, which sets its delta."""
    [strip] = quotes.strips(fit.terms)
    assert fit.loadings is not None
    factor = 1.0 + 1e-4 / float(strip.market.credit.spreads.mean())
    wider = strip.with_basis(factor * (1.0 + fit.parameters[BASIS]) - 1.0)
    legs: list[Legs] = [each.legs(fit.loadings) for each in (strip, wider)]
    return legs[1].upfront(strip.error_terms[0]) - legs[0].upfront(strip.error_terms[0])


def largest_moves(quotes: QuoteSet, fit: FitReport) -> tuple[float, float]:
    """Return the most that a parameter, and the share that a delta, moves with 1% on one quote."""
    parameter, delta, deltas = 0.0, 0.0, _cs01(quotes, fit)
    for at, quote in enumerate(quotes.quotes):
        for factor in (0.99, 1.01):
            moved = replace(quote, running=factor * quote.running)
            if quote.upfront is not None:
                moved = replace(quote, upfront=factor * quote.upfront)
            rows = (*quotes.quotes[:at], moved, *quotes.quotes[at + 1 :])
            other = calibrate(replace(quotes, quotes=rows), REGULARISED)
            changes = (abs(other.parameters[key] - own) for key, own in fit.parameters.items())
            parameter = max(parameter, *changes)
            delta = max(delta, float(np.abs(_cs01(quotes, other) / deltas - 1.0).max()))
    return parameter, delta


@click.command()
@click.option("--options", default=None, help="Of the real strips' pool, such as names=125.")
@click.option("--synthetic", default=0, help="Fit this many synthetic strips instead.")
def main(options: str | None, synthetic: int) -> None:
    """Print each fit, its largest error, its moves, and its time over stressed_recovery=fit's."""
    strips = {f"strip {seed}": synthetic_strip(seed) for seed in range(synthetic)}
    strips = strips or real_strips(options)
    calibrate(synthetic_strip(1), FitSettings(2))  # Loads the kernels and SciPy.
    for name, quotes in strips.items():
        start = time.process_time()
        fit = calibrate(quotes, REGULARISED)
        middle = time.process_time()
        free = calibrate(quotes, FitSettings(3, fitted=(RECOVERY,)))
        ratio = (middle - start) / (time.process_time() - middle)
        worst, other = (max(abs(quote.error) for quote in each.quotes) for each in (fit, free))
        parameter, delta = largest_moves(quotes, fit)
        click.echo(
            f"{name}: {' '.join(f'{value:z.3f}' for value in fit.parameters.values())}; error "
            f"{worst:.2%} ({other:.2%} in any order, with no basis); a parameter moves "
            f"{parameter:.3f}, a delta {delta:.1%}; time {ratio:.2f}"
        )


if __name__ == "__main__":
    main()
