"""The dependence at which a basket has a given par spread."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise

from xl_pricer.baskets.contract import BasketContract
from xl_pricer.baskets.copulas.registry import COPULAS
from xl_pricer.baskets.model import BasketModel
from xl_pricer.baskets.pricing import Basket
from xl_pricer.errors import InputError
from xl_pricer.market.data import Market
from xl_pricer.market.tenor import Maturity

# The spread is scanned at these values of Kendall's tau, which means the same in every copula.
_TAUS = (0.02, 0.06, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98)
# A probe this far into each end interval shows a turning point that hides there.
_PROBE = 0.02
# Spreads this close are the same, to the accuracy of a price.
_SAME_SHARE = 1e-7
_SAME_SPREAD = 1e-12
_FLAT = 20.0
_ROOT_TOLERANCE = 1e-11
_TURN_TOLERANCE = 1e-5
_MOST_STEPS = 100


def implied_dependence(
    market: Market, maturity: Maturity, model: BasketModel, contract: BasketContract, spread: float
) -> list[float]:
    """Return, in ascending order, every dependence that gives this par spread.

    The model's own dependence is not used. Its `outer`, if any, is held and is the lower limit.
    """
    from scipy.optimize import brentq

    contract.remaining(market.credit)
    basket, family = Basket.build(market, maturity, model), COPULAS[model.copula]

    @cache
    def miss(dependence: float) -> float:
        trial = replace(basket, model=replace(model, dependence=dependence))
        return trial.par_spreads([contract])[0] - spread

    lowest = family.least if model.outer is None else model.outer
    scan = sorted({lowest, family.most, *(x for x in map(family.from_tau, _TAUS) if x > lowest)})
    if len(scan) > 1:
        ends = ((scan[0], scan[1]), (scan[-1], scan[-2]))
        scan = sorted({*scan, *(end + _PROBE * (inner - end) for end, inner in ends)})
    least, most = (spread + extreme(map(miss, scan)) for extreme in (min, max))
    if most - least <= _FLAT * (_SAME_SHARE * most + _SAME_SPREAD):
        raise InputError(
            "spread_bp",
            f"is {1e4 * spread:g}, but this basket is worth {1e4 * most:.6g} bp at every "
            "dependence, so none is implied",
            "use a contract that covers only some of its names",
        )
    scan = sorted({*scan, *_turns(miss, scan, spread)})
    same = _SAME_SHARE * spread + _SAME_SPREAD
    brackets = [(a, b) for a, b in pairwise(scan) if miss(a) * miss(b) < 0.0]
    roots = [brentq(miss, *ends, xtol=_ROOT_TOLERANCE, maxiter=_MOST_STEPS) for ends in brackets]
    # The spread may only touch its target, at an end or a turning point, or lie flat along it.
    runs: list[list[float]] = [[]]
    for x in sorted({*scan, *roots}):
        if abs(miss(x)) <= same or x in roots:
            runs[-1].append(x)
        else:
            runs.append([])
    found = [min(run, key=lambda x: abs(miss(x))) for run in runs if run]
    if not found:
        least, most = (1e4 * (spread + extreme(map(miss, scan))) for extreme in (min, max))
        raise InputError(
            "spread_bp",
            f"is {1e4 * spread:g}, but a {family.parameter} from {lowest:g} to "
            f"{family.most:g} gives only {least:.7g} to {most:.7g} bp",
            "check the quote, k and the names' spreads",
        )
    return [float(x) for x in found]


def _turns(miss: Callable[[float], float], scan: list[float], spread: float) -> list[float]:
    """Return the spread's peaks and troughs, where the scan shows one above the noise."""
    from scipy.optimize import minimize_scalar

    turns = []
    for left, middle, right in zip(scan, scan[1:], scan[2:], strict=False):
        rise, fall = miss(middle) - miss(left), miss(middle) - miss(right)
        noise = _SAME_SHARE * (spread + miss(middle)) + _SAME_SPREAD
        if rise * fall > 0.0 and abs(rise + fall) > noise:
            options = {"xatol": _TURN_TOLERANCE * (right - left), "maxiter": _MOST_STEPS}
            found = minimize_scalar(
                lambda x, rise=rise: miss(x) / -rise, bounds=(left, right), options=options
            )
            turns.append(float(found.x))
    return turns
