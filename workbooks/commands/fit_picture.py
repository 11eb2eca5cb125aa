"""What `calibrate --plot` draws: every model fitted in the same way, day by day."""

import contextlib
import datetime
from collections.abc import Mapping
from dataclasses import replace

from udfs.models import FITTED_MODELS
from udfs.models.entry import Fit, FittedModel
from udfs.models.terms import read_terms
from workbooks.commands import skew_plot
from workbooks.commands.calibrate_job import Job, progress
from workbooks.commands.skew_plot import LINEAR, LOSS, Panel
from xl_pricer import InputError
from xl_pricer.time_limit import time_limit
from xl_pricer.tranches.calibration.bounds.slices import slice_edges, slice_spreads, spread_band
from xl_pricer.tranches.calibration.correlation.implied import Skew, base_correlations, skew
from xl_pricer.tranches.calibration.quotes.strips import QuoteSet
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.models.loss_interpolation import LossInterpolation
from xl_pricer.tranches.pool_terms import PoolTerms

Fitted = tuple[TrancheModel, PoolTerms]

# Each day drawn costs fits of the other models, and more panels could not be read.
_MOST_DAYS = 12
# A band is left out if its bounds at one coupon would take longer.
_BAND_SECONDS = 30.0
# The models that fit any days together, and then those that fit one day's screen closely.
_SPANNING = sorted(name for name, model in FITTED_MODELS.items() if model.spans_days)
_DAILY = [name for name in FITTED_MODELS if name not in _SPANNING]


def draw(chosen: FittedModel, job: Job, fits: Mapping[datetime.date | None, Fit]) -> bytes:
    """Return the PNG. `fits` are the chosen model's, by day, or under None for all days."""
    # The start belongs to the chosen model.
    options = job.options.updated({"start": None, "stability": None})
    days = job.quotes.days()
    title = "Base correlation skews and thin slices"
    if len(days) > _MOST_DAYS:
        title += f" on {_MOST_DAYS} of {len(days)} days"
        step = (len(days) - 1) / (_MOST_DAYS - 1)
        days = [days[round(i * step)] for i in range(_MOST_DAYS)]
    others = [name for name in _SPANNING if name != chosen.name and None in fits]
    joint = {name: FITTED_MODELS[name].fit(job.quotes, options) for name in others}
    if joint and len(days) > 1:
        title += f", {' and '.join(_SPANNING)} fitted to all days jointly"
    panels: dict[str, Panel] = {}
    for day, quotes in progress(days, len(days), "Drawing", always=False):
        done, models = joint | {chosen.name: fits.get(day) or fits[None]}, {}
        for name in _SPANNING + _DAILY:
            model = FITTED_MODELS[name]
            try:
                fit = done.get(name) or model.fit(quotes, options)
            except InputError:
                if model.spans_days:
                    raise
            else:
                models[name] = model.read(fit.params, options)
        panels |= _panels(quotes, read_terms(options), models, chosen.name)
    return skew_plot.png_bytes(skew_plot.fit_figure(panels, title))


def skews(quotes: QuoteSet, given: PoolTerms, fitted: Fitted | None = None) -> list[Skew]:
    """Return each strip's base correlations: those of a `fitted` model, or else the market's.

    Skews are compared on one pool, so a fitted recovery or basis prices the model only.
    """
    strips = quotes.strips(given)
    if fitted:
        model, terms = fitted
        pairs = zip(strips, quotes.strips(terms), strict=True)
        strips = [replace(strip, quotes=own.requoted(model).quotes) for strip, own in pairs]
    return [skew(strip) for strip in strips]


def _panels(
    quotes: QuoteSet, given: PoolTerms, models: dict[str, Fitted], chosen: str
) -> dict[str, Panel]:
    """Return a panel for each maturity of one day."""
    strips = sorted(quotes.strips(given), key=lambda strip: strip.pool.maturity)
    panels = {strip.label: Panel(slice_edges(strip)) for strip in strips}
    for name in dict.fromkeys(("Market", *_SPANNING, chosen)):
        for found in skews(quotes, given, models.get(name)):
            panels[found.label].skews[name] = found.detachments, found.correlations
    for name, (model, terms) in models.items():
        for strip in quotes.strips(terms):
            panel = panels[strip.label]
            panel.spreads[name] = slice_spreads(strip, model, panel.edges)
    for strip in strips:
        panel = panels[strip.label]
        with contextlib.suppress(InputError):
            curve = base_correlations(strip)
            by_loss = LossInterpolation(curve.detachments, curve.correlations)
            for name, each in ((LINEAR, curve), (LOSS, by_loss)):
                panel.spreads[name] = slice_spreads(strip, each, panel.edges)
        # Many quotes fit no model at the stated recovery and index, but do at the fitted ones.
        panel.band_label = "No band: no model fits these quotes"
        for name in dict.fromkeys(each for each in (chosen, *_DAILY) if each in models):
            with contextlib.suppress(InputError), time_limit(_BAND_SECONDS):
                terms = models[name][1]
                panel.band = spread_band(quotes, terms, strip, panel.edges)
                own = f", at the recovery and basis of {name}" * (terms != given)
                panel.band_label = f"Free of arbitrage{own}"
                break
    return panels
