"""Copulas of X_i = (sqrt(rho) M + sqrt(1 - rho) e_i) / s, with normal M and e and a common s.

Large X default early. A loss has the variable (b M + sqrt(1 - b^2) e) / s with b = outer /
sqrt(rho), which gives it the correlation `outer` with every X.
"""

import math
from abc import abstractmethod

import numpy as np

from xl_pricer.baskets.copulas.base import Copula, Nodes
from xl_pricer.baskets.copulas.links import NORMAL
from xl_pricer.baskets.copulas.loss_table import Levels, LossTable, Noise, expected_losses
from xl_pricer.numerics.arrays import Floats, Ints
from xl_pricer.numerics.jit import kernel
from xl_pricer.numerics.lanes import WIDTH, load, normal_pdf, store
from xl_pricer.numerics.quadrature import gauss_legendre

# Perfect dependence keeps this much of a name's own noise, which orders ties at random and moves
# a price by about 1e-7. It is what the largest double below 1 would leave.
_LEAST_NOISE = 1e-8
_LEAST_LOADING = 1e-12
# The factor is within this many deviations but for 1e-12.
_REACH = 7.1
# Eight nodes integrate a bell to 1e-8 or better on panels this many of its deviations wide.
_FACTOR_PANEL = 3.3
_WINDOW_PANEL = 4.8
# A name is surely alive or dead this far from its threshold.
_CERTAIN = 8.0
# Only a name's noise this small leaves gaps between the thresholds that are worth skipping.
GAPPED = 0.01
# Outside the window only a stochastic loss varies, and then panels are at most these multiples of
# their distance from it.
_APPROACH = 0.6
_RETREAT = 1.5
_NORMAL_NOISE = Noise(NORMAL, -6.2, 6.2, 3.2)


@kernel
def _panels(
    riskiest: Floats,
    safest: Floats,
    when: Ints,
    scale: Floats,
    low: Floats,
    high: Floats,
    first: int,
    last: int,
    whole_from: int,
    slope: float,
    certain: float,
    fine: float,
    coarse: float,
    graded: bool,
) -> tuple[Ints, Floats]:
    """Return each panel's row of `when` and `scale`, and its two ends in M = shift / slope."""
    rows, ends = [0], [0.0]
    for row in range(when.size):
        t, s = when[row], scale[row]
        start, stop = -math.inf, math.inf
        for j in range(low.size):
            start = max(start, low[j] - s * riskiest[t, j])
            stop = min(stop, high[j] - s * safest[t, j])
        start, stop = start / slope, min(stop / slope, _REACH)
        at = -_REACH if t >= whole_from else max(start, -_REACH)
        rank, behind = first - 1, -math.inf
        while at < stop:
            while rank < last - 1 and (certain - s * safest[t, rank]) / slope < at:
                behind = (certain - s * safest[t, rank]) / slope
                rank += 1
            ahead = start if rank < first else (-certain - s * safest[t, rank]) / slope
            room = min(_APPROACH * (ahead - at), _RETREAT * (at - behind)) if graded else ahead - at
            rows.append(row)
            ends.append(at)
            at = min(at + min(coarse, max(fine, room)), stop)
            ends.append(at)
    return np.array(rows[1:]), np.array(ends[1:])


@kernel
def _normal_nodes(
    ends: Floats, mass: Floats, slope: float, points: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Return the shifts and weights of Gauss-Legendre panels under mass * phi(M)."""
    shift, weight = np.empty(mass.size * WIDTH), np.empty(mass.size * WIDTH)
    for b in range(mass.size):
        width = ends[2 * b + 1] - ends[2 * b]
        factor = ends[2 * b] + width * load(points, 0)
        store(shift, b, slope * factor)
        store(weight, b, mass[b] * width * load(weights, 0) * normal_pdf(factor))
    return shift, weight


class Elliptical(Copula):
    """A normal mixture. A subclass gives the marginal distribution and the nodes in s."""

    parameter = "correlation"
    least = 0.0
    most = 1.0
    link = NORMAL

    @abstractmethod
    def quantile(self, hazard: Floats) -> tuple[Floats, Floats]:
        """Return the marginal quantile of 1 - exp(-hazard), and its derivative in the hazard."""

    @abstractmethod
    def scales(self, riskiest: Floats, safest: Floats) -> tuple[Ints, Floats, Floats]:
        """Return the time index, s and weight of each node in s, in order of time."""

    @property
    def noise(self) -> float:
        """Return the loading on a name's own noise."""
        return max(math.sqrt(1.0 - self.dependence), _LEAST_NOISE)

    @property
    def loading(self) -> float:
        """Return the loading on the factor."""
        return max(math.sqrt(self.dependence), _LEAST_LOADING)

    @staticmethod
    def from_tau(tau: float) -> float:
        """Return the correlation with this Kendall's tau."""
        return math.sin(0.5 * math.pi * tau)

    def blur(self) -> float:
        """Return the deviation of two names' difference in ln H, at usual probabilities."""
        return 2.0 * self.noise

    def thresholds(self, hazard: Floats) -> tuple[Floats, Floats]:
        """Return the quantiles in units of a name's own noise, and their derivatives."""
        value, slope = self.quantile(hazard)
        return value / self.noise, slope / self.noise

    def nodes(self, riskiest: Floats, safest: Floats, whole_from: int) -> Nodes:
        """Return Gauss-Legendre panels in M, fine in the window and growing away from it."""
        window, slope = self.window, self.loading / self.noise
        when, scale, mass = self.scales(riskiest, safest)
        coarse = _FACTOR_PANEL / window.fineness
        fine = 1.0 / math.hypot(1.0 / coarse, slope * window.sharpness / _WINDOW_PANEL)
        certain = _CERTAIN if self.noise < GAPPED else math.inf
        bounds = (window.low, window.high, window.first, window.last, whole_from)
        sizes = (slope, certain, fine, coarse, self.nested)
        rows, ends = _panels(riskiest, safest, when, scale, *bounds, *sizes)
        shift, weight = _normal_nodes(ends, mass[rows], slope, *gauss_legendre(WIDTH))
        return Nodes(when[rows], scale[rows], shift, weight)

    def loss_variable(self, hazard: Floats) -> Floats:
        """Return the marginal quantile of exp(-hazard)."""
        return -self.quantile(hazard)[0]

    def loss_weights(self, nodes: Nodes, table: LossTable, levels: Levels, index: Ints) -> Floats:
        """Return the weighted losses: given M and s, the loss's variable is normal."""
        share = self.outer / self.loading
        own = max(math.sqrt(max(1.0 - share * share, 0.0)), _LEAST_NOISE)
        centres = nodes.shift * (share * self.noise / self.loading) / nodes.scale.repeat(WIDTH)
        losses = expected_losses(
            table, levels, index, nodes.when, centres, own / nodes.scale, _NORMAL_NOISE
        )
        losses *= nodes.weight
        return losses
