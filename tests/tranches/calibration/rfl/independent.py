"""A plain multi-start search on the pricer, sharing nothing with the calibration's own."""

import numpy as np
from scipy.optimize import least_squares

from xl_pricer import InputError
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pricing import TranchePool


def error_function(quote_set):
    """Return the errors of one day's quotes as a function of the parameters, or None if invalid."""
    quotes = quote_set.quotes
    pool = TranchePool.build(quote_set.market, quote_set.maturity)
    attach, detach, running = np.array([(q.attach, q.detach, q.running) for q in quotes]).T
    upfront = np.array([quote.upfront or 0.0 for quote in quotes])
    equity = np.array([quote.upfront is not None and quote.attach == 0 for quote in quotes])

    def errors(x):
        regimes = (len(x) + 1) // 2
        try:
            model = Loadings(tuple(x[:regimes]), tuple(sorted(x[regimes:])))
        except InputError:
            return None
        legs = pool.legs(model, attach, detach)
        with np.errstate(all="ignore"):
            par = running + upfront * legs.settle_discount / legs.annuity
            by_upfront = (legs.upfront(running) - upfront) / np.maximum(np.abs(upfront), 0.01)
            result = np.where(equity, by_upfront, legs.par_spread() / par - 1)
        return result if np.isfinite(result).all() and (equity | (par > 0)).all() else None

    return errors


def local_fit(errors, start):
    """Return the objective at which SciPy's least squares ends from `start`."""
    regimes, refused = (len(start) + 1) // 2, np.full(len(errors(start)), 1e3)
    bounds = [0] * regimes + [-6] * (regimes - 1), [3] * regimes + [6] * (regimes - 1)
    fit = least_squares(
        lambda x: refused if (e := errors(x)) is None else e, start, bounds=bounds, max_nfev=50
    )
    return 2 * fit.cost


def best_of_starts(quote_set, regimes, count, seed=0):
    """Return the lowest objective from `count` random valid starts."""
    errors, rng, found = error_function(quote_set), np.random.default_rng(seed), []
    for _ in range(100 * count):
        start = np.append(3 * rng.random(regimes) ** 2, np.sort(rng.uniform(-4, 1.5, regimes - 1)))
        if len(found) < count and errors(start) is not None:
            found.append(local_fit(errors, start))
    return min(found)
