"""Which parameters the quotes leave open."""

import numpy as np

from xl_pricer.tranches.calibration.quotes.strips import weighted
from xl_pricer.tranches.calibration.rfl.proxy import build_proxy
from xl_pricer.tranches.calibration.rfl.proxy_arrays import ROOT_WEIGHT, TARGET_ERROR
from xl_pricer.tranches.calibration.rfl.quote_sample import sample
from xl_pricer.tranches.calibration.rfl.residuals import evaluate
from xl_pricer.tranches.calibration.rfl.search import minimise_all
from xl_pricer.tranches.calibration.rfl.search_space import MAX_LOADING, parameters_at
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY

# A parameter is undetermined if it can move this far, with the others refitted, and go unseen.
_MOVE, _TERM_MOVES = 0.3, {RECOVERY: 0.1, BASIS: 0.05}
# Quotes that move by less than this (root mean square, by weight) stay inside any bid and offer.
_UNSEEN = 5e-3
_SAMPLED_QUOTES = 60
_REFIT_STEPS = 40
# A refit is only compared with _UNSEEN, so it stops at gains below this share of its objective.
_REFIT_TOLERANCE = 1e-3
# The penalty that holds the moved parameter: missing by a tenth of the move costs all of _UNSEEN.
_HOLD = 10.0 * _UNSEEN


def undetermined(unknowns: Unknowns, model: Loadings) -> tuple[str, ...]:
    """Return the parameters that the quotes leave open, at this model and the strips' own terms."""
    regimes, space, strips = unknowns.regimes, unknowns.space(), unknowns.strips
    point = unknowns.point(model, strips[0].assumed)
    values = parameters_at(space, point)
    few = sample(weighted(strips)[0], _SAMPLED_QUOTES)
    proxy = build_proxy(
        [s.with_basis(None) for s in few] if space.basis_at >= 0 else few, space, True
    )
    root_weights = proxy.quotes[:, ROOT_WEIGHT]
    root_weights /= np.linalg.norm(root_weights)
    residuals = evaluate(proxy, space, point, False, np.empty(0))[0]
    proxy.quotes[:, TARGET_ERROR] = residuals[: root_weights.size, -1] / root_weights

    def can_move(i: int, change: float) -> bool:
        if not space.lower[i] <= values[i] + change <= (MAX_LOADING, space.upper[i])[i >= regimes]:
            return False
        direction = np.eye(point.size)[i]
        weights = _HOLD / change * direction
        held = space._replace(prior=values + change * direction, penalty_weights=weights)
        [objective] = minimise_all(proxy, held, point[None].copy(), _REFIT_STEPS, _REFIT_TOLERANCE)
        return bool(objective < _UNSEEN**2)

    moves = [(i, name, _TERM_MOVES.get(name, _MOVE)) for i, name in enumerate(unknowns.names)]
    return tuple(name for i, name, move in moves if can_move(i, move) or can_move(i, -move))
