"""The implied model that fits one day's quotes, of any maturities, most smoothly.

Least squares runs on a proxy, under a penalty that is weakened in rounds. The pricer then corrects
the proxy, and only its errors count in the end.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.market.dates import maturity_date
from xl_pricer.market.index import index_spread
from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.implied.proxy import ImpliedProxy
from xl_pricer.tranches.calibration.implied.search import Search, Solution
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet, Strip, weighted
from xl_pricer.tranches.calibration.quotes.time_estimates import check_quotes_time, pricing_seconds
from xl_pricer.tranches.models.implied.model import Implied
from xl_pricer.tranches.periods import MAX_PERIODS, Period, years_to
from xl_pricer.tranches.pool_terms import PoolTerms

# A dozen for each of the most maturities.
_MOST_QUOTES = 120
# The penalty's weight in each round. The last leaves most quotes about 1e-5 off.
_PENALTY_WEIGHTS = (0.03, 0.005, 0.001, 0.0002)
# A rougher model must cut the objective by this share, or the quotes are at fault.
_WORTHWHILE = 0.1
# The stressed recovery is tried in this many steps from 0 to the mean recovery. A finite pool's
# prices have a kink wherever a whole number of losses meets a strike, so no descent would do.
_RECOVERY_STEPS = 4
# A stressed recovery of 0 gives the steadiest hedges, so each step up costs this much penalty.
_STEP_PENALTY = 100.0
# Errors up to this are well inside any bid and offer, and need no other recovery tried.
_CLOSE = 1e-3
# Errors up to this are within the quotes' own rounding, and need no more rounds or corrections.
_EXACT = 5e-5
_MOST_CORRECTIONS = 10
# A whole fit takes about as long as this many prices under a latent variable.
_PRICES = 25


class _RecoveryTrial(NamedTuple):
    """The proxies' best fit at one stressed recovery, its penalty's `weight`, and its `cost`."""

    cost: float
    weight: float
    solution: Solution
    proxies: Sequence[ImpliedProxy]


class _PricedFit(NamedTuple):
    """A model, the pricer's errors, and the proxies that agree with the pricer there."""

    model: Implied
    terms: PoolTerms
    errors: Floats
    proxies: Sequence[ImpliedProxy]


def fit_implied(quotes: QuoteSet, given: PoolTerms) -> tuple[Implied, PoolTerms]:
    """Return the model and its terms. A stressed recovery and bases are fitted, unless `given`."""
    _check(quotes)
    free = given.stressed_recovery is None and not given.krekel
    terms = replace(given, stressed_recovery=0.0) if free else given
    terms = replace(terms, periods=_periods(quotes.strips(terms, one_curve=True)))
    strips = weighted(quotes.strips(terms))[0]
    check_quotes_time(strips, _PRICES * pricing_seconds(strips))
    root_weights = np.sqrt(np.concatenate([strip.weights for strip in strips]))
    search = Search(len(terms.periods), root_weights, given.index_basis is None)
    proxies: Sequence[ImpliedProxy] = [ImpliedProxy.of(strip) for strip in strips]
    start = search.descend(search.start, proxies, _PENALTY_WEIGHTS[0]).x
    proxies = _price(search, start, proxies).proxies
    chosen = (_scan_recovery if free else _weaken_penalty)(search, start, proxies)
    best = _correct_against_pricer(search, chosen)
    return best.model, best.terms.with_period_basis(given.index_basis)


def _weaken_penalty(search: Search, x: Floats, proxies: Sequence[ImpliedProxy]) -> _RecoveryTrial:
    """Follow the minimum as the penalty weakens; keep the smoothest that fits about as well."""
    rounds: list[tuple[float, Solution]] = []
    for weight in _PENALTY_WEIGHTS:
        found = search.descend(x, proxies, weight)
        x, rounds = found.x, [*rounds, (weight, found)]
        if np.abs(found.errors).max() <= _EXACT:
            break
    cost, enough = found.objective / _PENALTY_WEIGHTS[-1] ** 2 + found.penalty, found.objective
    as_good = (each for each in rounds if not (1.0 - _WORTHWHILE) * each[1].objective > enough)
    return _RecoveryTrial(cost, *next(as_good), proxies)


def _scan_recovery(search: Search, x: Floats, proxies: Sequence[ImpliedProxy]) -> _RecoveryTrial:
    """Return the fit at the stressed recovery that costs least."""
    names = proxies[0].strip.pool.pool
    mean = float(np.average(names.recovery, weights=names.weights))
    tried: dict[float, _RecoveryTrial] = {}

    def best_with(step: float) -> float:
        recovery = min(round(mean * step / _RECOVERY_STEPS, 3), float(names.recovery.max()))
        found = _weaken_penalty(search, x, [proxy.with_recovery(recovery) for proxy in proxies])
        extra = step * (_STEP_PENALTY + _WORTHWHILE * found.cost)
        tried[step] = found._replace(cost=found.cost + extra)
        return min(tried, key=lambda each: tried[each].cost)

    def is_close(step: float) -> bool:
        return not mean or bool(np.abs(tried[step].solution.errors).max() <= _CLOSE)

    for step in range(_RECOVERY_STEPS + 1):
        best = best_with(step)
        if is_close(best) and (best < step or tried[best].cost <= _STEP_PENALTY * (step + 1)):
            break
    for between in (best - 0.5, best + 0.5):
        if 0.0 < between < _RECOVERY_STEPS and not is_close(best):
            best = best_with(between)
    return tried[best]


def _correct_against_pricer(search: Search, chosen: _RecoveryTrial) -> _PricedFit:
    """Descend on proxies that the pricer has just corrected, until it confirms their errors.

    Where it finds a step for the worse, half of that step is tried.
    """
    x, promised = chosen.solution.x, chosen.solution.errors
    best, step = _price(search, x, chosen.proxies), None
    for _ in range(_MOST_CORRECTIONS):
        if step is None:
            gap, miss = (np.abs(each).max() for each in (best.errors - promised, promised))
            if gap <= _EXACT + _WORTHWHILE * miss:
                break
            found = search.descend(x, best.proxies, chosen.weight)
            step, promised = found.x - x, found.errors
        trial = _price(search, x + step, best.proxies)
        if trial.errors @ trial.errors < best.errors @ best.errors:
            best, x, step = trial, x + step, None
        else:
            step = 0.5 * step
    return best


def _price(search: Search, x: Floats, proxies: Sequence[ImpliedProxy]) -> _PricedFit:
    """Price the quotes at x."""
    point, terms = search.point(x), proxies[0].strip.assumed
    pairs = zip(terms.periods, (point.bases + 0.0).tolist(), strict=True)
    terms = replace(terms, periods=tuple(replace(period, basis=b) for period, b in pairs))
    model, errors, matched = Implied(tuple(map(tuple, point.slopes.tolist()))), [], []
    for proxy in proxies:
        legs = proxy.strip.rebuilt(proxy.strip.pool.term, terms).legs(model)
        errors.append(proxy.strip.errors(legs))
        matched.append(proxy.matching(point, legs))
    return _PricedFit(model, terms, search.weighted(np.concatenate(errors)), matched)


def _check(quotes: QuoteSet) -> None:
    quotes.require_one_day("the implied model belongs")
    if len(quotes.quotes) > _MOST_QUOTES:
        raise InputError(
            "quotes", f"has {len(quotes.quotes):,} rows", f"give this model at most {_MOST_QUOTES}"
        )


def _periods(strips: Sequence[Strip]) -> tuple[Period, ...]:
    """Return a period for each maturity, with the index's spread if the pool has a curve of it."""
    found: dict[float, Period] = {}
    for strip in strips:
        market, term = strip.market, strip.pool.term
        today, index = market.valuation_date, market.index
        curved = len(index.quotes) > 1 or (market.credit.tenors and not index.quotes)
        level = index_spread(market, term) if curved else None
        end = term if today is None else maturity_date(today, term)
        found[years_to(market, term)] = Period(end, 0.0, level)
    if len(found) > MAX_PERIODS:
        raise InputError(
            "quotes",
            f"has {len(found)} maturities",
            f"give the implied model at most {MAX_PERIODS}",
        )
    if len(found) == 1:
        return (Period(found.popitem()[1].end),)
    return tuple(found[years] for years in sorted(found))
