"""Otani and Imai's (2013) simulation of a k-th-to-default swap."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from xl_pricer.baskets.contract import BasketContract
from xl_pricer.baskets.model import BasketModel
from xl_pricer.errors import InputError, option
from xl_pricer.market.conventions import discount_curve, swap_schedule
from xl_pricer.market.curves import CreditCurves
from xl_pricer.market.data import Credit, Market
from xl_pricer.market.tenor import Maturity
from xl_pricer.numerics.arrays import Floats
from xl_pricer.simulation.archimedean import Clayton, Gumbel
from xl_pricer.simulation.correlations import add_paths, correlations, new_sums
from xl_pricer.simulation.elliptical import Elliptical
from xl_pricer.simulation.margins import apply_shock, to_losses
from xl_pricer.simulation.matrix import check_correlations, least_eigenvalue, square_root
from xl_pricer.simulation.paths import Copula, Paths
from xl_pricer.simulation.payoffs import Timeline, basket_payoffs
from xl_pricer.simulation.sampling import Batches, Ratio, Sampling

# The other copulas are elliptical.
_ARCHIMEDEAN: dict[str, Callable[[float, float | None], Copula]] = {
    "gumbel": Gumbel,
    "clayton": Clayton,
}


@dataclass(frozen=True)
class BasketEstimate:
    """A simulated par spread, with the paper's Table III statistics. Spreads are fractions.

    `single_name_spread` is the mean of the live names' own par spreads. A
    correlation is None where nothing varies. The protection paid on `triggered` of the `paths`.
    """

    spread: float
    std_error: float
    single_name_spread: float
    time_correlation: float | None
    recovery_correlation: float | None
    paths: int
    triggered: int


@dataclass
class _Totals:
    sums: Floats
    single_names: Floats
    legs: Ratio = field(default_factory=Ratio)
    triggered: int = 0

    def join(self, other: "_Totals") -> None:
        self.sums += other.sums
        self.legs.join(other.legs)
        self.single_names += other.single_names
        self.triggered += other.triggered


def simulate_basket(
    market: Market,
    maturity: Maturity,
    contract: BasketContract,
    model: BasketModel,
    curves: CreditCurves,
    sampling: Sampling,
    matrix: Floats | None = None,
) -> BasketEstimate:
    """Return the estimate. `curves`, and any `matrix`, have a row for every name of the market.

    A `matrix` takes the place of the model's dependence.
    """
    credit, schedule = market.credit, swap_schedule(market, maturity)
    contract, discount = contract.remaining(credit), discount_curve(market)
    copula = _copula(model, credit, matrix)
    curves = CreditCurves(curves.starts, curves.hazards[~credit.defaulted])
    recovery = credit.recovery[~credit.defaulted]
    shapes = None if model.outer is None else model.loss_shapes(recovery)
    rebate = schedule.accrued * float(discount.discount(np.array([schedule.settle]))[0])
    line = Timeline.build(schedule, discount, schedule.accrual_rate, rebate)
    names, k, shock = recovery.size, contract.k, model.shock
    fixed, scales = recovery if shapes is None else None, curves.hazards[:, -1].copy()

    def block(batches: Batches) -> _Totals:
        totals, paths = _Totals(new_sums(names), np.zeros((2, names))), None
        for stream, size in batches:
            if paths is None or paths.size != size:
                paths = Paths(curves, fixed, k + contract.covers - 1, size)
            copula.draw(stream, paths.levels)
            if shock is not None:
                apply_shock(stream, paths.levels, float(shock.a), float(shock.b), paths.legs[0])
            if shapes is not None:
                to_losses(paths.losses, shapes)
            paths.find_defaults(stream, line)
            totals.single_names += paths.single_names
            totals.triggered += basket_payoffs(*paths.defaults, k, line.annuity, paths.legs)
            totals.legs.add(paths.legs[0], paths.legs[1])
            add_paths(paths.times, paths.levels[names:], scales, totals.sums)
        return totals

    totals, *others = sampling.run(block, names)
    for other in others:
        totals.join(other)
    if not (totals.legs.bottom > 0.0 and totals.single_names[1].min() > 0.0):
        raise InputError(
            "the simulated defaults",
            "come too early for any running spread to pay for them",
            f"lower the spreads, or raise {option('paths')}",
        )
    at_risk = np.count_nonzero(curves.cumulative_hazard(np.array([schedule.maturity])))
    worst_loss = 1.0 if shapes is not None else 1.0 - float(recovery.min())
    return BasketEstimate(
        *totals.legs.estimate(worst_loss if at_risk >= k else 0.0),
        float((totals.single_names[0] / totals.single_names[1]).mean()),
        *correlations(totals.sums, sampling.paths),
        sampling.paths,
        totals.triggered,
    )


def _copula(model: BasketModel, credit: Credit, matrix: Floats | None) -> Copula:
    """Return the law of the live names' levels, followed by their losses' if it is nested."""
    if model.copula in _ARCHIMEDEAN:
        if matrix is not None:
            raise InputError(
                "dependence",
                f"is a matrix, but the {model.copula} copula has one theta for all names",
                "give one number, or use the gaussian or student copula",
            )
        return _ARCHIMEDEAN[model.copula](model.dependence, model.outer)
    names, outer = int((~credit.defaulted).sum()), model.outer or 0.0
    if matrix is None:
        mixing = np.full((names, 1), math.sqrt(model.dependence - outer))
        noise = math.sqrt(1.0 - model.dependence)
    else:
        mixing, noise = _within_group(matrix, credit, outer), 0.0
    if model.outer is not None:
        shared = np.full((2 * names, 1), math.sqrt(outer))
        mixing = np.hstack((shared, np.kron(np.eye(2), mixing)))
    return Elliptical(mixing, np.full(len(mixing), noise), model.dof)


def _within_group(matrix: Floats, credit: Credit, outer: float) -> Floats:
    """Return the root of the live names' correlations, less what `outer` already gives them."""
    names = len(credit)
    if matrix.shape != (names, names):
        raise InputError(
            "dependence",
            f"is {matrix.shape[0]} by {matrix.shape[1]} cells, but credit has {names} names",
            f"give one number, or a {names} by {names} correlation matrix",
        )
    check_correlations(matrix, "dependence")
    rest = matrix[np.ix_(~credit.defaulted, ~credit.defaulted)] - outer
    if outer and least_eigenvalue(rest) < 0.0:
        raise InputError(
            option("outer"),
            f"is {outer:g}, but the dependence matrix less that in every cell is not positive "
            "semi-definite, so defaults and losses cannot be tied so closely",
            "lower outer",
        )
    return square_root(rest)
