"""The hazards at which each name, alone under a shock and stochastic recovery, prices at its quote.

Alone, a name with cumulative hazard H survives with probability exp(-H) F(exp(-H)), F being the
shock's distribution, and what it loses on defaulting depends only on H. That loss is found once;
each trial hazard then costs one integral over time.
"""

import math
from dataclasses import replace

import numpy as np

from xl_pricer.baskets.integration.default_rates import BasketRates
from xl_pricer.baskets.integration.time_mesh import start_power
from xl_pricer.baskets.integration.time_panels import CashFlows, Panels, legendre_transform
from xl_pricer.baskets.model import BasketModel
from xl_pricer.errors import InputError, option
from xl_pricer.market.conventions import discount_curve, swap_schedule
from xl_pricer.market.credit_curves import par_spreads
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Market
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats, Ints
from xl_pricer.numerics.jit import kernel
from xl_pricer.numerics.quadrature import panel_rule

# The loss is a polynomial of _SAMPLES terms between these values of ln H, to 1e-8.
_LEVELS = np.array([-690.0, -160.0, -50.0, -20.0, -10.0, -5.0, -2.0, 0.0, 1.5, 3.0])
_SAMPLES = 12
# In each segment of a curve, panels shrink by this factor in time towards its start.
_SHRINK = 0.25
_PANELS = 8
_LEAST_HAZARD = 1e-100
_MOST_HAZARD = 1e4
_TOLERANCE = 1e-13
_MOST_STEPS = 80


@kernel
def _series(edges: Floats, terms: Floats, names: Ints, x: Floats) -> Floats:
    """Return the Legendre series terms[name, panel] at each row of x, flat beyond the edges."""
    out = np.empty(x.shape)
    for i in range(names.size):
        n = 0
        for j in range(x.shape[1]):
            at = min(max(x[i, j], edges[0]), edges[-1])
            while at > edges[n + 1]:
                n += 1
            while at < edges[n]:
                n -= 1
            z = 2.0 * (at - edges[n]) / (edges[n + 1] - edges[n]) - 1.0
            before, legendre, out[i, j] = 0.0, 1.0, 0.0
            for m in range(terms.shape[2]):
                out[i, j] += terms[names[i], n, m] * legendre
                share = m / (m + 1.0)
                before, legendre = legendre, (1.0 + share) * z * legendre - share * before
    return out


class _Alone:
    """Single names under a model, as functions of their cumulative hazard."""

    def __init__(self, model: BasketModel, recovery: Floats) -> None:
        self.shock, self.recovery = model.shock, recovery
        # A shock with a large b strikes within a narrow range of hazards.
        self.parts = 1 + int(math.log(max(self.shock.b, 1.0))) if self.shock else 1
        self.terms = None
        if model.outer is not None:
            steps = np.arange((_LEVELS.size - 1) * self.parts + 1) / self.parts
            self.edges = np.interp(steps, np.arange(_LEVELS.size), _LEVELS)
            pair = replace(model, dependence=model.outer)
            rates = BasketRates(pair, recovery, 1, 1, names=1)
            losses = rates.losses_alone(np.exp(panel_rule(self.edges, _SAMPLES)[0]))
            self.terms = (
                losses.reshape(recovery.size, -1, _SAMPLES) @ legendre_transform(_SAMPLES).T
            )

    def survival(self, hazard: Floats) -> Floats:
        """Return the probability of survival."""
        return np.exp(-hazard) * (1.0 - self.shock.above(hazard) if self.shock else 1.0)

    def density(self, hazard: Floats) -> Floats:
        """Return minus the derivative of `survival`."""
        struck = np.exp(-hazard) * self.shock.density(hazard) if self.shock else 0.0
        return self.survival(hazard) + struck

    def loss(self, names: Ints, hazard: Floats) -> Floats:
        """Return the expected loss of a default, for a row of hazards for each of these names."""
        if self.terms is None:
            return 1.0 - self.recovery[names, None]
        return _series(self.edges, self.terms, names, np.log(np.maximum(hazard, 1e-300)))


class _Swap:
    """One CDS, as weights on fixed times."""

    def __init__(self, alone: _Alone, flows: CashFlows, starts: Floats) -> None:
        self.alone, self.flows = alone, flows
        lengths = np.diff(np.append(np.minimum(starts, flows.end), flows.end))
        segments, power = np.flatnonzero(lengths).astype(np.int64), start_power(alone.shock)
        count = _PANELS * alone.parts
        shares = np.append(0.0, _SHRINK ** (np.arange(count - 1, -1, -1) / alone.parts))
        edges = (lengths[segments, None] * shares) ** (1.0 / power)
        segment = segments.repeat(count)
        low, high = edges[:, :-1].flatten(), edges[:, 1:].flatten()
        panels = Panels(segment, np.full(segment.size, power), low, high)
        weights = flows.weights(panels, starts, _SAMPLES).reshape(4, -1)
        offsets, _, self.premium, self.protection = weights
        self.lengths, self.segment = lengths, segment.repeat(_SAMPLES)
        # How long each time has spent in each segment, shape (segments, times).
        index = np.arange(starts.size)[:, None]
        self.spent = (index < self.segment) * lengths[:, None] + (index == self.segment) * offsets

    def spreads(self, names: Ints, hazards: Floats) -> Floats:
        """Return the par spreads of these names, given a row of hazards for each."""
        alone, flows = self.alone, self.flows
        hazard = hazards @ self.spent
        rate = alone.density(hazard) * hazards[:, self.segment]
        annuity = rate @ self.premium - flows.rebate
        annuity += alone.survival(hazards @ self.lengths) * flows.riskless_annuity
        protection = (rate * alone.loss(names, hazard)) @ self.protection
        return np.where(annuity > 0.0, protection / annuity, np.inf)


def _solve(swap: _Swap, names: Ints, known: Floats, free: Floats, quotes: Floats) -> Floats:
    """Return the h with which the hazards known + h * free come nearest to each quote.

    Secant steps in ln h, kept within a bracket by bisection.
    """
    low, high = (np.full(names.size, math.log(x)) for x in (_LEAST_HAZARD, _MOST_HAZARD))
    x = np.log(quotes)
    previous, missed = x, np.zeros(names.size)
    for step in range(_MOST_STEPS):
        miss = np.log(swap.spreads(names, known + np.exp(x)[:, None] * free) / quotes)
        done = (np.abs(miss) < _TOLERANCE) | (high - low < _TOLERANCE)
        if done.all():
            break
        low, high = np.where(miss < 0.0, x, low), np.where(miss < 0.0, high, x)
        trial = x - miss * ((x - previous) / (miss - missed) if step else 1.0)
        trial = np.where((low < trial) & (trial < high), trial, 0.5 * (low + high))
        previous, missed, x = x, miss, np.where(done, x, trial)
    return np.exp(x)


def matched_curves(
    market: Market, maturity: Maturity, model: BasketModel, quoted: CreditCurves
) -> CreditCurves:
    """Return curves on the knots of `quoted` that reprice every quote, tenor by tenor."""
    credit, discount = market.credit, discount_curve(market)
    live = np.flatnonzero(~credit.defaulted)
    spreads = credit.spreads
    if credit.quoted_at is not None:
        swaps = [swap_schedule(market, tenor) for tenor in credit.tenors]
        par = [par_spreads(quoted, credit.recovery, swap, discount) for swap in swaps]
        spreads = np.column_stack(par) + 0.0 * spreads
    rows = np.column_stack((credit.recovery, np.nan_to_num(spreads, nan=-1.0)))[live]
    rows, example, inverse = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    alone = _Alone(model, rows[:, 0].copy())
    hazards = np.zeros((len(rows), quoted.starts.size))
    unsolved = np.ones(hazards.shape)
    tenors = credit.tenors or (maturity,)
    flows = [CashFlows(swap_schedule(market, tenor), discount) for tenor in tenors]
    for segment, column in enumerate(sorted(range(len(flows)), key=lambda i: flows[i].end)):
        tenor, swap = tenors[column], _Swap(alone, flows[column], quoted.starts)
        names = np.flatnonzero(rows[:, column + 1] >= 0.0).astype(np.int64)
        quotes, free = rows[names, column + 1], unsolved[names]
        known = hazards[names] * (1.0 - free)
        with np.errstate(all="ignore"):
            some, solved = quotes > 0.0, np.zeros(names.size)
            solved[some] = _solve(swap, names[some], known[some], free[some], quotes[some])
            hazards[names] = known + solved[:, None] * free
            reached = swap.spreads(names, hazards[names])
        for i in np.flatnonzero(~(np.abs(reached - quotes) <= 1e3 * _TOLERANCE * quotes))[:1]:
            name = credit.names[live[example[names[i]]]] + (f" at {tenor}" if credit.tenors else "")
            raise _unmatched(model, name, quotes[i], reached[i])
        unsolved[names, : segment + 1] = 0.0
    matched = np.zeros(quoted.hazards.shape)
    matched[live] = hazards[inverse.ravel()]
    return CreditCurves(quoted.starts, matched)


def _unmatched(model: BasketModel, name: str, quote: float, reached: float) -> InputError:
    if reached < quote:
        cause = "no hazard gives more than"
    elif model.shock:
        cause = "with no further hazard the shock alone already exceeds it, at"
    else:
        cause = "the earlier tenors alone already exceed it, at"
    return InputError(
        option("match_cds"),
        f"cannot reprice {name} to {1e4 * quote:g} bp, as {cause} {1e4 * reached:.6g} bp",
        "check the quote, choose a milder model, or remove the option",
    )
