"""The arrays of a proxy, apart from what builds them, so that the kernels import little."""

from typing import NamedTuple

from xl_pricer.numerics.arrays import Floats, Ints

# The columns of Proxy.quotes. RUNNING to BASE are Strip.terms.
PROTECTION, ANNUITY, RUNNING, UPFRONT, SLOPE, BASE, ROOT_WEIGHT, AIM = range(8)


class Proxy(NamedTuple):
    """Strip s has the times and strikes from row s of `starts` up to the next row.

    `loss` is the pool's expected loss at each time, and the rows of `weights` turn an excess loss
    into protection and lost annuity. `severity` is each strip's largest loss, before any fitted
    recovery, and `ceiling` its expected loss if every name defaults. A quote's legs are its
    PROTECTION and ANNUITY, plus `shares` of the legs of the strikes that it `uses`, plus `drift`
    times the distance from `centre`. Its residual is ROOT_WEIGHT times its error less AIM.
    """

    starts: Ints
    loss: Floats
    weights: Floats
    severity: Floats
    ceiling: Floats
    strikes: Floats
    uses: Ints
    shares: Floats
    quotes: Floats
    drift: Floats
    centre: Floats
    coarse: bool
