"""What a basket model is, apart from how it is computed (Otani and Imai, 2013).

Name i defaults when its survival probability falls to max(U_i, Z), so large uniforms default
early. The U share a copula with parameter `dependence`, and the shock Z, if any, is independent.
Without `outer` a default loses 1 - recovery, shock or no shock. With it, the loss is the
Kumaraswamy quantile of max(L_i, Z): the L share a copula like the U's, and `outer` ties each U
to each L. Names that default at the same instant are ordered at random.
"""

import math
from dataclasses import dataclass

import numpy as np

from xl_pricer.baskets.copulas.kumaraswamy import LEAST_SHAPE, MOST_SHAPE, Kumaraswamy, fit_shape
from xl_pricer.baskets.copulas.registry import COPULAS
from xl_pricer.errors import InputError, option, setting
from xl_pricer.numerics.arrays import Floats

# The paper's Table I, from a very good economy to a very poor one.
SHOCK_STATES = {
    "A": Kumaraswamy(1.0, 5.0),
    "B": Kumaraswamy(2.0, 5.0),
    "C": Kumaraswamy(2.0, 2.0),
    "D": Kumaraswamy(5.0, 1.0),
}
DEFAULT_LGD_SD = 0.2
LEAST_DOF = 1.0
MOST_DOF = 1e6


@dataclass(frozen=True)
class BasketModel:
    """A checked model. `lgd`, if given, is every name's loss distribution and overrides `lgd_sd`.

    `match_cds` asks for the hazards at which each name, alone, prices at its quoted spread.
    """

    dependence: float
    copula: str = "gaussian"
    dof: float | None = None
    outer: float | None = None
    lgd_sd: float = DEFAULT_LGD_SD
    lgd: Kumaraswamy | None = None
    shock: Kumaraswamy | None = None
    match_cds: bool = False

    def __post_init__(self) -> None:
        if self.copula not in COPULAS:
            raise InputError(
                option("copula"), f"is {self.copula!r}", f"use one of {', '.join(COPULAS)}"
            )
        self._check_dependence("dependence", self.dependence)
        self._check_dof()
        if self.outer is not None:
            self._check_dependence(option("outer"), self.outer)
            if self.outer > self.dependence:
                raise InputError(
                    option("outer"),
                    f"is {self.outer:g}, above dependence {self.dependence:g}, but a nested "
                    "copula needs outer <= dependence",
                    "lower outer or raise dependence",
                )
        for key, shape in (("lgd", self.lgd), ("shock", self.shock)):
            for letter, value in () if shape is None else (("a", shape.a), ("b", shape.b)):
                if not LEAST_SHAPE <= value <= MOST_SHAPE:
                    raise InputError(
                        option(f"{key}_{letter}"),
                        f"is {value:g}",
                        f"give a Kumaraswamy shape from {LEAST_SHAPE:g} to {MOST_SHAPE:,.0f}",
                    )

    def _check_dependence(self, argument: str, value: float) -> None:
        family = COPULAS[self.copula]
        if not family.least <= value <= family.most:
            percent = family.most == 1.0 and 1.0 < value <= 100.0
            raise InputError(
                argument,
                f"is {value:g}, but the {self.copula} copula takes a {family.parameter} from "
                f"{family.least:g} to {family.most:g}",
                f"type {value:g}% or {value / 100:g}" if percent else "give one in that range",
            )

    def _check_dof(self) -> None:
        if not COPULAS[self.copula].has_dof:
            if self.dof is not None:
                raise InputError(
                    f"the {self.copula} copula", "has no dof", f"remove {option('dof')}"
                )
        elif self.dof is None:
            raise InputError(
                f"the {self.copula} copula",
                "needs its degrees of freedom",
                f"add {setting('dof', 4)}, for example",
            )
        elif not LEAST_DOF <= self.dof <= MOST_DOF:
            raise InputError(
                option("dof"),
                f"is {self.dof:g}",
                f"give degrees of freedom from {LEAST_DOF:g} to {MOST_DOF:,.0f}",
            )

    def loss_shapes(self, recovery: Floats) -> Floats:
        """Return each name's Kumaraswamy a and b under stochastic recovery, shape (names, 2).

        Unless `lgd` is given, they have the mean 1 - recovery and the deviation `lgd_sd`.
        """
        if self.lgd is not None:
            return np.tile([float(self.lgd.a), float(self.lgd.b)], (recovery.size, 1))
        values = recovery.tolist()
        shapes = {value: self._fitted_shape(value) for value in set(values)}
        return np.array([shapes[value] for value in values])

    def _fitted_shape(self, recovery: float) -> tuple[float, float]:
        widest = math.sqrt(recovery * (1.0 - recovery))
        if widest == 0.0:
            raise InputError(
                "recovery",
                f"is {recovery:.0%}, which leaves the loss no room to vary",
                f"raise it, or remove {option('outer')}",
            )
        a, b = fit_shape(1.0 - recovery, float(self.lgd_sd))
        if not (min(a, b) >= LEAST_SHAPE and b < 1e300):
            remedy = (
                f"give one clearly below {widest:.1%}"
                if self.lgd_sd > 0.5 * widest
                else f"raise it, or remove {option('outer')} for a fixed recovery"
            )
            raise InputError(
                option("lgd_sd"),
                f"is {100 * self.lgd_sd:g}%, which no Kumaraswamy loss with a recovery of "
                f"{100 * recovery:g}% has",
                remedy,
            )
        return a, b
