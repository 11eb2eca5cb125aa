"""Whether any model could fit one day's quotes, and if none could, which input to change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xl_pricer.errors import option, setting
from xl_pricer.tranches.calibration.quotes.programme import Programme, programme_seconds
from xl_pricer.tranches.calibration.quotes.strips import Strip, weighted
from xl_pricer.tranches.pool_terms import BASIS, MAX_BASIS, RECOVERY

# Of up to this many quotes, each is left out in turn to see whether it alone is at fault.
_MOST_LEFT_OUT = 16
# A basis is suggested to the first of these decimals that serves, one step past the least that
# would do. Quotes that cover every loss leave it little room.
_BASIS_DECIMALS = (3, 4, 5)
# How many linear programmes a least miss and its remedy usually take.
_SOLVES = 6


@dataclass(frozen=True)
class Diagnosis:
    """The smallest that any model can make its largest miss, and a sentence that says so."""

    least_miss: float
    sentence: str


def diagnose(strips: Sequence[Strip], tolerance: float, fitted: Sequence[str] = ()) -> Diagnosis:
    """Return what any model could do with one day's strips, if it too chose the `fitted` terms.

    A miss within `tolerance` counts as a fit.
    """
    strips = [
        each.with_recovery(0.0) if RECOVERY in fitted else each for each in weighted(strips)[0]
    ]
    least, day = least_miss(strips), strips[0].quotes[0].date
    if (
        BASIS in fitted
        and least > 0.0
        and (basis := _basis_that_fits(strips, tolerance)) is not None
    ):
        least = min(least, least_miss([strip.with_basis(basis) for strip in strips]))
    quotes = f"the quotes of {day}" if day else "these quotes"
    if least <= tolerance:
        verdict = f"Some model free of arbitrage fits {quotes}: the least possible miss is"
        return Diagnosis(least, f"{verdict} {least:z.1%}.")
    verdict = f"No model free of arbitrage fits {quotes}, as the least possible miss is"
    return Diagnosis(least, f"{verdict} {shown_miss(least)}: {remedy(strips, tolerance)}.")


def diagnosis_seconds(strips: Sequence[Strip]) -> float:
    """Estimate the seconds that `diagnose` takes."""
    return _SOLVES * programme_seconds(strips)


def least_miss(strips: Sequence[Strip]) -> float:
    """Return the least miss of these strips together, whatever their weights."""
    return Programme(strips).least_miss()


def shown_miss(miss: float) -> str:
    """Return a miss in percent."""
    return f"{100.0 * miss:{'.1f' if 1e-3 <= miss < 100.0 else '.2g'}}%"


def remedy(strips: Sequence[Strip], tolerance: float) -> str:
    """Return a clause that names the inputs that bring the least miss within `tolerance`."""
    names = strips[0].pool.pool
    stressed = [strip.with_recovery(0.0) for strip in strips]
    lower = setting(RECOVERY, 0) + f" in place of {option('recovery_model')}" * names.krekel
    can_fall = bool(names.worst_recovery.any())
    remedies = [lower] if can_fall and least_miss(stressed) <= tolerance else []
    if (basis := _basis_that_fits(strips, tolerance)) is not None:
        remedies.append(_basis_setting(basis))
    if not remedies and can_fall and (basis := _basis_that_fits(stressed, tolerance)) is not None:
        remedies.append(f"{lower} together with {_basis_setting(basis)}")
    if remedies:
        return f"some model fits them with {', or with '.join(remedies)}"
    which = " or the ".join(_quotes_at_fault(strips, tolerance))
    check = f"the {which}, without which the rest fit" if which else "the quotes and their coupons"
    return f"neither {option(RECOVERY)} nor {option(BASIS)} helps, so check {check}"


def _basis_setting(basis: float) -> str:
    return setting(BASIS, f"{100.0 * basis:z.6g}%")


def _quotes_at_fault(strips: Sequence[Strip], tolerance: float) -> Iterator[str]:
    """Yield each quote without which some model fits the others."""
    if not 1 < sum(len(strip.quotes) for strip in strips) <= _MOST_LEFT_OUT:
        return
    for strip in strips:
        for quote, kept in zip(strip.quotes, 1.0 - np.eye(len(strip.quotes)), strict=True):
            rest = [each.reweighted(kept) if each is strip else each for each in strips]
            if least_miss([each for each in rest if each.quotes]) <= tolerance:
                yield f"{quote.label} quote" + f" of {strip.label}" * (len(strips) > 1)


def _basis_that_fits(strips: Sequence[Strip], tolerance: float) -> float | None:
    """Return the basis that moves the index least and lets some model fit, if one does."""
    last = max(strips, key=lambda strip: strip.pool.maturity)

    def protection(basis: float) -> float:
        return float(last.with_basis(basis).expected_loss @ last.pool.weights.protection)

    trials = np.linspace(-MAX_BASIS, MAX_BASIS, 101)
    values = list(map(protection, trials.tolist()))
    basis = last.assumed.index_basis or 0.0
    for decimals in _BASIS_DECIMALS:
        # The programme scales the expected loss and not the hazards, so each round corrects that.
        programme = Programme([strip.with_basis(basis) for strip in strips])
        for sign in (-1.0, 1.0):
            if (growth := programme.least_growth(sign)) is not None:
                break
        else:
            return None
        exact = float(np.interp(protection(basis) * (1.0 + sign * growth), values, trials))
        basis = round(exact + sign * 10.0**-decimals, decimals)
        if abs(exact) >= MAX_BASIS:
            return None
        if least_miss([strip.with_basis(basis) for strip in strips]) <= tolerance:
            return basis
    return None
