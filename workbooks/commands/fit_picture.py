"""What `calibrate --plot` draws: every model fitted in the same way, day by day."""

import contextlib
import datetime
from collections.abc import Mapping
from dataclasses import replace

from udfs.calibration import FIT_OPTIONS, skew_cells
from udfs.reading import Options, read_quote_set
from udfs.registry import Cell
from udfs.tranche_inputs import PARAMETERS, read_model, read_terms
from workbooks.commands import skew_plot
from workbooks.commands.calibrate_job import IMPLIED, Fit, Job, progress
from workbooks.commands.skew_plot import LINEAR, LOSS, Panel
from xl_pricer import InputError
from xl_pricer.time_limit import time_limit
from xl_pricer.tranches.calibration.bounds.slices import slice_edges, slice_spreads, spread_band
from xl_pricer.tranches.calibration.correlation.implied import base_correlations
from xl_pricer.tranches.models.loss_interpolation import LossInterpolation

# Each day drawn costs fits of the other models, and more panels could not be read.
_MOST_DAYS = 12
# A band is left out if its bounds at one coupon would take longer.
_BAND_SECONDS = 30.0


def draw(model: str, job: Job, fits: Mapping[datetime.date | None, Fit]) -> bytes:
    """Return the PNG. `fits` are the chosen model's, by day, or under None for all days."""
    # The start belongs to the chosen model.
    job = replace(job, options=job.options | {"start": None, "stability": None})
    days = job.days
    title = "Base correlation skews and thin slices"
    if len(days) > _MOST_DAYS:
        title += f" on {_MOST_DAYS} of {len(days)} days"
        step = (len(days) - 1) / (_MOST_DAYS - 1)
        days = [days[round(i * step)] for i in range(_MOST_DAYS)]
    others = [name for name in sorted(PARAMETERS) if name != model]
    joint = {name: job.fit(name) for name in others} if None in fits else {}
    if joint and len(days) > 1:
        title += ", RFL2 and RFL3 fitted to all days jointly"
    panels: dict[str, Panel] = {}
    for day in progress(days, len(days), "Drawing", always=False):
        part = job.on(day)
        found = {name: joint.get(name) or part.fit(name) for name in others}
        found[model] = fits.get(day) or fits[None]
        found = dict(sorted(found.items(), key=lambda pair: (pair[0] == IMPLIED, pair[0])))
        if model != IMPLIED:
            with contextlib.suppress(InputError):
                found[IMPLIED] = part.fit(IMPLIED)
        panels |= _panels(part, {name: fit.params for name, fit in found.items()}, model)
    return skew_plot.png_bytes(skew_plot.fit_figure(panels, title))


def _panels(job: Job, params: dict[str, Cell], chosen: str) -> dict[str, Panel]:
    """Return a panel for each maturity of one day."""
    options = Options(job.options, FIT_OPTIONS)
    quotes = read_quote_set(job.quotes, job.credit, job.maturity, job.recovery, job.rate, options)
    given = read_terms(options)
    strips = sorted(quotes.strips(given), key=lambda strip: strip.pool.maturity)
    panels = {strip.label: Panel(slice_edges(strip)) for strip in strips}
    for name in ("Market", *(name for name in params if name in (*PARAMETERS, chosen))):
        for skew in skew_cells(name, job.quotes, params.get(name), *job.terms):
            panels[skew.label].skews[name] = skew.detachments, skew.correlations
    models = {name: read_model(name, cells, options) for name, cells in params.items()}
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
        for name in dict.fromkeys(each for each in (chosen, IMPLIED) if each in models):
            with contextlib.suppress(InputError), time_limit(_BAND_SECONDS):
                terms = models[name][1]
                panel.band = spread_band(quotes, terms, strip, panel.edges)
                own = f", at the recovery and basis of {name}" * (terms != given)
                panel.band_label = f"Free of arbitrage{own}"
                break
    return panels
