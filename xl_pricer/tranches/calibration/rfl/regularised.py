"""The regularised fit of falling loadings: a smooth penalty, and the path to its minimum.

Under a heavy penalty there is one minimum, near the prior. It is followed as the penalty weakens,
so the answer moves smoothly with the quotes, and rounding cannot choose another. A global search
then makes sure that the path has not strayed into a worse basin.
"""

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.tranches.calibration.rfl.polish import Polisher
from xl_pricer.tranches.calibration.rfl.proxy import build_proxy
from xl_pricer.tranches.calibration.rfl.search import (
    SAME_BASIN,
    minimise_all,
    objectives_at,
    search,
)
from xl_pricer.tranches.calibration.rfl.search_space import Space, parameters_at, penalty_at
from xl_pricer.tranches.calibration.rfl.starts import default_barrier
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY

# Prior loadings and thresholds, amid the fits of real strips. The thresholds are distances from the
# pool's default barrier, which such fits keep from calm to crisis.
_PRIORS = {2: ((0.85, 0.45), (-0.5,)), 3: ((0.9, 0.5, 0.35), (-0.5, 0.2))}
# For each measure: its penalty weight, the error in a quote that a unit of it costs; and the
# threshold from which that cost grows with its cube. Heavier weights leave visible misses; lighter
# ones let the parameters that a strip barely sees, alpha and the recovery, follow its last digit.
_FALL_PENALTIES = (0.03, 0.7), (0.02, 0.3)
_LAST_LOADING_PENALTY = 0.005, np.inf
_THETA_PENALTY = 0.02, np.inf
_TERM_PENALTIES = {RECOVERY: (0.03, np.inf), BASIS: (0.1, 0.1)}
# The multiples of the penalty weights along the path.
_PATH = (30.0, 15.0, 8.0, 4.0, 2.0)
# A stage of the path only starts the next, so it stops at gains below this share of the objective.
_PATH_TOLERANCE = 1e-6
# Errors above this in all may be the penalty's doing, so it is weakened, at most to _WEAKEST of it.
_VISIBLE_ERROR = 0.007
_WEAKEST = 0.7
# Another minimum is priced exactly if the proxy puts it below this many times the best objective.
_WORTH_PRICING = 2.0


def default_prior(unknowns: Unknowns) -> Loadings:
    """Return the loadings that a falling fit is drawn to, unless it is given a start."""
    pools = [strip.pool.pool for strip in unknowns.strips]
    defaults = [pool.weights @ pool.probabilities[:, -1] / pool.weights.sum() for pool in pools]
    barrier = default_barrier(float(np.mean(defaults)))
    loadings, distances = _PRIORS[unknowns.regimes]
    return Loadings(loadings, tuple(barrier + distance for distance in distances))


def with_regularisation(unknowns: Unknowns, space: Space, strength: float = 1.0) -> Space:
    """Return the space with a penalty added on the distance from its prior.

    It measures each fall between loadings, the last loading, the first threshold, the gap to the
    second, and each fitted term.
    """
    regimes, measures = unknowns.regimes, np.eye(space.lower.size)
    for j in range(regimes - 1):
        measures[j, j + 1] = -1.0
    for j in range(regimes, 2 * regimes - 2):
        measures[j + 1, j] = -1.0
    penalties = [*_FALL_PENALTIES[: regimes - 1], _LAST_LOADING_PENALTY]
    penalties += [_THETA_PENALTY] * (regimes - 1)
    weights, thresholds = np.array(penalties + [_TERM_PENALTIES[key] for key in unknowns.fitted]).T
    return space._replace(
        measures=np.vstack((space.measures, measures)),
        penalty_weights=np.append(space.penalty_weights, strength * weights),
        cubic_factors=np.append(space.cubic_factors, thresholds**-2.0),
    )


def regularised_fit(unknowns: Unknowns, space: Space, prior_point: Floats) -> tuple[Floats, bool]:
    """Return the minimum that is reached from the prior, and whether it converged."""
    proxy, path = build_proxy(unknowns.strips, space, coarse=False), prior_point[None].copy()
    # Unequal names price far from the proxy, which would then lead to the wrong minimum.
    corrected = Polisher(unknowns, proxy, space).corrected_proxy(prior_point) or proxy
    for strength in _PATH:
        heavy = with_regularisation(unknowns, space, strength)
        minimise_all(corrected, heavy, path, tolerance=_PATH_TOLERANCE, log_scale=True)
    full = with_regularisation(unknowns, space)
    objective = minimise_all(corrected, full, path)[0]
    errors = max(objective - penalty_at(full, parameters_at(full, path[0])), 0.0) ** 0.5
    strength = max(_VISIBLE_ERROR / max(errors, _VISIBLE_ERROR), _WEAKEST)
    space = with_regularisation(unknowns, space, strength)
    polisher = Polisher(unknowns, proxy, space)
    [(objective, point)], converged = polisher.refine(path, corrected)
    corrected = polisher.corrected_proxy(point) or proxy
    others = search(unknowns.strips, corrected, space, np.vstack((point, prior_point)))
    if not polisher.proxy_is_exact:
        low = objectives_at(corrected, space, others) < _WORTH_PRICING * objective
        others = others[low & (np.abs(others - point).max(axis=1) > SAME_BASIN)]
    if not others.size:
        return point, converged
    results, other_converged = polisher.refine(others, corrected)
    lowest, best = min(results, key=lambda result: result[0])
    return (best, other_converged) if lowest < objective else (point, converged)
