"""The plainest falling loadings that fit: a smooth penalty, and the path to its minimum.

Under a heavy penalty there is one minimum, near the plain model. It is followed as the penalty
fades, so the answer moves smoothly with the quotes, and rounding cannot choose another. A global
search then makes sure that the path has not strayed into a worse basin.
"""

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.normal import quantile
from xl_pricer.tranches.calibration.rfl.polish import Polisher
from xl_pricer.tranches.calibration.rfl.proxy import build_proxy
from xl_pricer.tranches.calibration.rfl.search import FINAL_STEPS, FINE, race, search
from xl_pricer.tranches.calibration.rfl.search_space import Space, parameters_at, penalty_at
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY

# The plain model is amid the fits of real strips. Its thresholds are distances from the normal
# quantile of the pool's default probability, which such fits keep from calm to crisis.
_PLAIN = {2: ((0.85, 0.45), (-0.5,)), 3: ((0.9, 0.5, 0.35), (-0.5, 0.2))}
_BARRIERS = -3.5, 1.0
# For each measure, the error in a quote that a unit of it costs, and the size from which that
# cost grows with its cube. Heavier pulls leave visible misses; lighter ones let the parameters
# that a strip barely sees, alpha and the recovery, swing with its last digit.
_FIRST_FALL, _SECOND_FALL, _LAST_LOADING = (0.03, 0.7), (0.02, 0.3), (0.005, np.inf)
_THRESHOLD = 0.02, np.inf
_TERMS = {RECOVERY: (0.03, np.inf), BASIS: (0.1, 0.1)}
# The multiples of the pulls along the path, and the share of the objective that ends each stage.
_PATH, _ON_PATH = (30.0, 15.0, 8.0, 4.0, 2.0), 1e-6
# Errors above this in all weaken the pulls, down to the second share, lest those be their cause.
_VISIBLE, _WEAKEST = 0.007, 0.7
# On a finite pool, a rival minimum is worth its exact prices if it lies this far from the one in
# hand, and the proxy puts it below this many times that one's objective.
_APART, _WORTH_PRICING = 0.15, 2.0


def plain_model(unknowns: Unknowns) -> Loadings:
    """Return the loadings that a falling fit is drawn to."""
    pools = [strip.pool.pool for strip in unknowns.strips]
    defaults = [pool.weights @ pool.probabilities[:, -1] / pool.weights.sum() for pool in pools]
    barrier = float(np.clip(quantile(float(np.mean(defaults))), *_BARRIERS))
    loadings, distances = _PLAIN[unknowns.regimes]
    return Loadings(loadings, tuple(barrier + distance for distance in distances))


def with_plainness(unknowns: Unknowns, space: Space, strength: float = 1.0) -> Space:
    """Return the space with a penalty added on the distance from its anchor.

    It measures each fall between loadings, the last loading, the first threshold, the gap to the
    second, and each fitted term.
    """
    regimes, measures = unknowns.regimes, np.eye(space.lower.size)
    for j in range(regimes - 1):
        measures[j, j + 1] = -1.0
    for j in range(regimes, 2 * regimes - 2):
        measures[j + 1, j] = -1.0
    costs = [*(_FIRST_FALL, _SECOND_FALL)[: regimes - 1], _LAST_LOADING]
    costs += [_THRESHOLD] * (regimes - 1) + [_TERMS[key] for key in unknowns.fitted]
    pull, knees = np.array(costs).T
    return space._replace(
        measures=np.vstack((space.measures, measures)),
        pull=np.append(space.pull, strength * pull),
        bend=np.append(space.bend, knees**-2.0),
    )


def plainest(unknowns: Unknowns, space: Space, home: Floats) -> tuple[Floats, bool]:
    """Return the minimum that is reached from `home`, and whether it converged."""
    proxy, path = build_proxy(unknowns.strips, space, coarse=False), home[None].copy()
    # Unequal names price far from the proxy, which would then lead to the wrong minimum.
    guide = Polisher(unknowns, proxy, space).second_look(home) or proxy
    for strength in _PATH:
        race(guide, with_plainness(unknowns, space, strength), path, FINAL_STEPS, _ON_PATH, True)
    full = with_plainness(unknowns, space)
    objective = race(guide, full, path, FINAL_STEPS, FINE)[0]
    errors = max(objective - penalty_at(full, parameters_at(full, path[0])), 0.0) ** 0.5
    space = with_plainness(unknowns, space, max(_VISIBLE / max(errors, _VISIBLE), _WEAKEST))
    polisher = Polisher(unknowns, proxy, space)
    [(objective, point)], converged = polisher.settle(path, guide)
    guide = polisher.second_look(point) or proxy
    rivals = search(unknowns.strips, guide, space, np.vstack((point, home)))
    if not polisher.proxy_is_exact:
        low = race(guide, space, rivals, 0, FINE) < _WORTH_PRICING * objective
        rivals = rivals[low & (np.abs(rivals - point).max(axis=1) > _APART)]
    if not rivals.size:
        return point, converged
    results, settled = polisher.settle(rivals, guide)
    lowest, best = min(results, key=lambda result: result[0])
    return (best, settled) if lowest < objective else (point, converged)
