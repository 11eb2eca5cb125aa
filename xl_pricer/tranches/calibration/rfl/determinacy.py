"""Which parameters the quotes leave open."""

import numpy as np

from xl_pricer.tranches.calibration.quotes.strips import weighted
from xl_pricer.tranches.calibration.rfl.proxy import build_proxy
from xl_pricer.tranches.calibration.rfl.proxy_arrays import AIM, ROOT_WEIGHT
from xl_pricer.tranches.calibration.rfl.quote_sample import sample
from xl_pricer.tranches.calibration.rfl.residuals import evaluate
from xl_pricer.tranches.calibration.rfl.search import race
from xl_pricer.tranches.calibration.rfl.search_space import MAX_LOADING, parameters_at
from xl_pricer.tranches.calibration.rfl.unknowns import Unknowns
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY

# A parameter is undetermined if it can move this far, with the others refitted, while the model's
# quotes move by less than _UNSEEN (root mean square, by weight): inside any bid and offer.
_MOVE, _TERM_MOVES = 0.3, {RECOVERY: 0.1, BASIS: 0.05}
_UNSEEN = 5e-3
_QUOTES = 60
_STEPS = 40
# The penalty that holds the moved parameter: missing by a tenth of the move costs all of _UNSEEN.
_HOLD = 10.0 * _UNSEEN


def undetermined(unknowns: Unknowns, model: Loadings) -> tuple[str, ...]:
    """Return the names of those that are open at this model, and at the strips' own terms."""
    regimes, space, strips = unknowns.regimes, unknowns.space(), unknowns.strips
    point = unknowns.point(model, strips[0].assumed)
    values = parameters_at(space, point)
    few = sample(weighted(strips)[0], _QUOTES)
    proxy = build_proxy(
        [s.with_basis(None) for s in few] if space.basis_at >= 0 else few, space, True
    )
    roots = proxy.quotes[:, ROOT_WEIGHT]
    roots /= np.linalg.norm(roots)
    residuals = evaluate(proxy, space, point, False, np.empty(0))[0]
    proxy.quotes[:, AIM] = residuals[: roots.size, -1] / roots

    def can_move(i: int, change: float) -> bool:
        if not space.lower[i] <= values[i] + change <= (MAX_LOADING, space.upper[i])[i >= regimes]:
            return False
        direction = np.eye(point.size)[i]
        held = space._replace(anchor=values + change * direction, pull=_HOLD / change * direction)
        return bool(race(proxy, held, point[None].copy(), _STEPS, 1e-3)[0] < _UNSEEN**2)

    moves = [(i, name, _TERM_MOVES.get(name, _MOVE)) for i, name in enumerate(unknowns.names)]
    return tuple(name for i, name, move in moves if can_move(i, move) or can_move(i, -move))
