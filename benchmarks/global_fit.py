"""Compare the calibration with two heavier searches on synthetic strips.

Run `python -m benchmarks.global_fit` from the checkout. One rival is SciPy's least squares on the
pricer. The other runs the calibration's own descent from far more starts, drawn at random.
"""

import click
import numpy as np

from tests.tranches.calibration.rfl.independent import best_of_starts
from tests.tranches.calibration.synthetic import synthetic_strip
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.calibration.rfl.fit import FitSettings, calibrate
from xl_pricer.tranches.calibration.rfl.proxy import build_proxy
from xl_pricer.tranches.calibration.rfl.search import best_distinct, minimise_all
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns

# Objectives this close, relatively or absolutely, are a tie.
_TIE, _EXACT = 1e-3, 1e-12


def many_descents(quotes: QuoteSet, regimes: int, count: int, seed: int) -> float:
    """Return the lowest objective from `count` random starts of the calibration's descent."""
    rng, space = np.random.default_rng(seed), Unknowns(quotes.strips(), regimes).space()
    coarse, exact = (build_proxy(quotes.strips(), space, rough) for rough in (True, False))
    ratios = rng.random((count, regimes)) ** rng.choice([1, 3], (count, 1))
    ratios *= np.exp(rng.uniform(0.0, 5.0, (count, 1)))
    thresholds = rng.uniform(-4.0, rng.choice([0.0, 3.0], (count, 1)), (count, regimes - 1))
    points = np.hstack((np.arcsinh(ratios), np.sort(thresholds)))
    minimise_all(coarse, space, points[: count // 2], 12, 1e-3, log_scale=True)
    points = best_distinct(points, minimise_all(coarse, space, points, 30, 1e-3), count // 10)
    points = best_distinct(points, minimise_all(coarse, space, points, 100, 1e-6), count // 40 + 3)
    return float(minimise_all(exact, space, points, 300, 1e-9).min())


@click.command()
@click.option("--first", default=1000, help="Seed of the first strip.")
@click.option("--strips", default=40, help="How many strips.")
@click.option("--scipy-starts", default=40, help="SciPy's starts for each fit; 0 for none.")
@click.option("--descents", default=1200, help="Random descents for each fit; 0 for none.")
def main(first: int, strips: int, scipy_starts: int, descents: int) -> None:
    """Print each fit that a rival beats, and how often the calibration wins, ties and loses."""
    rivals = {"SciPy": (best_of_starts, scipy_starts), "descents": (many_descents, descents)}
    scores: dict[tuple[str, int], list[int]] = {}
    for seed in range(first, first + strips):
        quotes = synthetic_strip(seed)
        for regimes in (3, 2):
            ours = calibrate(quotes, FitSettings(regimes)).objective
            for name, (rival, count) in rivals.items():
                if count:
                    theirs = rival(quotes, regimes, count if regimes == 3 else count // 4, seed)
                    tied = abs(ours - theirs) <= _TIE * theirs + _EXACT
                    outcome = 1 if tied else 0 if ours < theirs else 2
                    scores.setdefault((name, regimes), [0, 0, 0])[outcome] += 1
                    if outcome == 2:
                        click.echo(f"strip {seed}, RFL{regimes}: {ours:.5g}, {name} {theirs:.5g}")
    for (name, regimes), (won, tied_fits, lost) in scores.items():
        click.echo(f"RFL{regimes} against {name}: {won} better, {tied_fits} tied, {lost} worse")


if __name__ == "__main__":
    main()
