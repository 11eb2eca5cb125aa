"""The arrays of a proxy, apart from what builds them, so that the kernels import little."""

from typing import NamedTuple

from xl_pricer.numerics.arrays import Floats, Ints

# The columns of Proxy.quotes. RUNNING to BASE are Strip.error_terms.
PROTECTION, ANNUITY, RUNNING, UPFRONT, SLOPE, BASE, ROOT_WEIGHT, TARGET_ERROR = range(8)


class Proxy(NamedTuple):
    """Strip s has the times and strikes from row s of `starts` up to the next row.

    `loss` is the pool's expected loss at each time, and the rows of `weights` turn an excess loss
    into protection and lost annuity. `severity` is each strip's largest loss, before any fitted
    recovery, and `total_loss` its expected loss if every name defaults. A quote's legs are its
    PROTECTION and ANNUITY, plus `shares` of the legs of the strikes that it `uses`, plus
    `gap_slopes` (of the pricer's legs less the proxy's) times the distance from `centre`. Its
    residual is ROOT_WEIGHT times (its error - TARGET_ERROR).
    """

    starts: Ints
    loss: Floats
    weights: Floats
    severity: Floats
    total_loss: Floats
    strikes: Floats
    uses: Ints
    shares: Floats
    quotes: Floats
    gap_slopes: Floats
    centre: Floats
    coarse: bool
