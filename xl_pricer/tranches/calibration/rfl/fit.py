"""The fit of random factor loadings to quotes.

It minimises the weighted sum of squared errors (see `Strip.error_terms`), plus `stability` times
the squared distance of the parameters from `start`. A falling fit is also regularised.
"""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.quotes.report import FitReport
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet, weighted
from xl_pricer.tranches.calibration.quotes.time_estimates import check_quotes_time, pricing_seconds
from xl_pricer.tranches.calibration.rfl.polish import Polisher
from xl_pricer.tranches.calibration.rfl.proxy import build_proxy
from xl_pricer.tranches.calibration.rfl.regularised import default_prior, regularised_fit
from xl_pricer.tranches.calibration.rfl.report import report_loadings
from xl_pricer.tranches.calibration.rfl.search import (
    EXACT_OBJECTIVE,
    minimise_all,
    objectives_at,
    search,
)
from xl_pricer.tranches.calibration.rfl.search_space import Space, parameters_at
from xl_pricer.tranches.calibration.rfl.starts import split_regimes
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import AS_QUOTED, BASIS, RECOVERY, PoolTerms

# Of equally good fits, the one nearest to these is returned, unless there is a start.
_TIE_PRIORS = {2: Loadings((0.9, 0.5), (-2.0,)), 3: Loadings((1.0, 0.6, 0.4), (-2.5, -1.5))}
# Objectives within this share differ only by where their descents stopped.
_TIE = 1e-9
# A start is worth keeping to, unless another fit is better by more than this share.
_TIE_WITH_START = 1e-5
# Even with no time left to polish, each nested model's fit is priced, and then the report.
_LEAST_PRICES = 4.0
_CUT_SHORT = (
    "The fit reached its limit of steps before it converged on the exact pool, so slightly better "
    "parameters may exist: fit fewer quotes or names at a time."
)


@dataclass(frozen=True)
class FitSettings:
    """What to fit: two or three regimes, in any order or `falling`, and the `fitted` terms.

    The other `terms` are given. A fitted one's value there is that which goes with `start`, if any.
    """

    regimes: int
    terms: PoolTerms = AS_QUOTED
    fitted: tuple[str, ...] = ()
    start: Loadings | None = None
    stability: float | None = None
    falling: bool = False


def calibrate(quotes: QuoteSet, settings: FitSettings) -> FitReport:
    """Return the best fit to all the quotes at once."""
    strips = quotes.strips(settings.terms.without(settings.fitted))
    scaled, top = weighted(strips)
    unknowns = Unknowns(scaled, settings.regimes, settings.fitted, settings.falling)
    slowest = strips
    if RECOVERY in settings.fitted:
        slowest = [strip.with_recovery(0.0) for strip in strips]
    check_quotes_time(slowest, _LEAST_PRICES * pricing_seconds(slowest))
    stability = min((settings.stability or 0.0) / top, 1e100)
    space, point, converged = _fit(unknowns, replace(settings, stability=stability))
    model, terms = unknowns.model(parameters_at(space, point))
    # A basis can change the times that a price samples, so the report starts afresh, as they do.
    strips = quotes.strips(terms) if BASIS in settings.fitted else [s.on(terms) for s in strips]
    report = report_loadings(replace(unknowns, strips=strips), model)
    return report if converged else replace(report, warnings=(*report.warnings, _CUT_SHORT))


def calibrate_each_day(
    quotes: QuoteSet, settings: FitSettings
) -> Iterator[tuple[datetime.date | None, FitReport]]:
    """Yield each day's own fit, the earliest first. With `stability`, each starts the next."""
    for day, part in quotes.days():
        report = calibrate(part, settings)
        yield day, report
        if settings.stability is not None:
            settings = replace(settings, start=report.loadings, terms=report.terms)


def _fit(unknowns: Unknowns, settings: FitSettings) -> tuple[Space, Floats, bool]:
    """Return the space, its best point, and whether the search converged."""
    strips, start = unknowns.strips, settings.start
    default = default_prior(unknowns) if unknowns.falling else _TIE_PRIORS[unknowns.regimes]
    prior = unknowns.values(start or default, settings.terms)
    prior_point = unknowns.point(start or default, settings.terms)
    space = unknowns.space(prior, math.sqrt(settings.stability or 0.0) if start else 0.0)
    for key in unknowns.fitted:
        if getattr(settings.terms, key) is None:
            space.penalty_weights[unknowns.names.index(key)] = 0.0
    if unknowns.falling:
        return space, *regularised_fit(unknowns, space, prior_point)
    proxy = build_proxy(strips, space, coarse=False)
    nested = _nested_fits(unknowns, settings)
    seeds = np.vstack((prior_point, *nested))
    points = np.vstack((search(strips, proxy, space, seeds), prior_point))
    minimise_all(proxy, space, points[-1:])
    simpler = [group[0] for group in nested]
    converged = True
    polisher = Polisher(unknowns, proxy, space)
    if polisher.proxy_is_exact:
        points = np.vstack((points, *simpler))
        results = list(zip(objectives_at(proxy, space, points).tolist(), points, strict=True))
    else:
        results, converged = polisher.polish(points[:-1])
        objective, point = min(results, key=lambda result: result[0])
        # A finite pool's proxy may have ranked the minima wrongly.
        finite = not strips[0].pool.pool.large
        inexact = finite and objective > EXACT_OBJECTIVE
        if inexact and (corrected := polisher.corrected_proxy(point)):
            results += polisher.polish(search(strips, corrected, space, seeds))[0]
        if start:
            results += polisher.polish(points[-1:])[0]
        results += [(polisher.price(point).objective, point) for point in simpler]
    good = min(result[0] for result in results) * (1.0 + (_TIE_WITH_START if start else _TIE))
    tied = [point for objective, point in results if objective <= good + EXACT_OBJECTIVE]
    best = min(tied, key=lambda point: np.square(parameters_at(space, point) - prior).sum())
    return space, best, converged


def _nested_fits(unknowns: Unknowns, settings: FitSettings) -> list[Floats]:
    """Return, for each simpler model that this one contains, points that price as its fit does.

    They are among the candidates, so that more freedom never gives a worse fit.
    """
    nested = []
    if unknowns.regimes == 3:
        point = _fit(replace(unknowns, regimes=2), replace(settings, start=None))[1]
        nested.append(split_regimes(point))
    if BASIS in unknowns.fitted:
        unmoved = replace(unknowns, fitted=unknowns.fitted[:-1])
        nested.append(np.append(_fit(unmoved, FitSettings(unknowns.regimes))[1], 0.0)[None])
    elif unknowns.fitted and unknowns.regimes == 2:
        most = unknowns.top_recovery
        fixed = Unknowns([strip.with_recovery(most) for strip in unknowns.strips], 2)
        nested.append(np.append(_fit(fixed, FitSettings(2))[1], most)[None])
    return nested
