"""`xl-pricer calibrate`."""

import datetime
import json
import textwrap
from pathlib import Path
from typing import Any

import click

from udfs.calibration import FIT_OPTIONS
from udfs.models import FITTED_MODELS
from udfs.models.entry import Fit, FittedModel
from workbooks.commands.calibrate_job import Job, progress, read_job
from workbooks.commands.fit_output import WIDTH, fit_json, fit_text, history_text
from workbooks.commands.flags import flags_of, option_flags, spelt_as
from workbooks.commands.warm_up import compile_notice
from workbooks.output import require_writable, write_whole
from xl_pricer import InputError

Fits = dict[datetime.date | None, Fit]


def _flag(name: str, metavar: str, text: str, **settings: Any) -> Any:
    return click.option(name, metavar=metavar, help=text, **settings)


_PATH = click.Path(path_type=Path)
# --index stands for index_bp, and for `credit` if there are no names.
_FLAGS = flags_of(FIT_OPTIONS) | {"index_bp": "--index"}


@click.command("calibrate")
@click.argument("file", type=_PATH)
@click.option(
    "--model",
    type=click.Choice([name.lower() for name in FITTED_MODELS], case_sensitive=False),
    default="rfl3",
    help="Three regimes (the default), two, or the implied model, which fits several maturities.",
)
@_flag("--index", "BP", "The index spread, for rows that have no Index.")
@_flag("--maturity", "YEARS", "Years, a tenor or a date, for rows that have none. Default 5.")
@_flag("--recovery", "FRACTION", "Default 0.4.")
@_flag("--rate", "RATE|FILE", "Continuously compounded, default 0; or a file that holds a curve.")
@option_flags(["valuation_date"])
@_flag("--credit", "FILE", "The names of a finite pool; --index scales them.", type=_PATH)
@option_flags(key for key in FIT_OPTIONS if key not in ("index_bp", "valuation_date"))
@_flag("--sheet", "NAME", "The sheet of FILE that holds the quotes, if several do.")
@_flag("--credit-sheet", "NAME", "The same for --credit.")
@_flag("--rate-sheet", "NAME", "The same for --rate.")
@click.option("--each-date", is_flag=True, help="Fit day by day, not all rows jointly.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON; with --each-date, a list.")
@_flag("--plot", "PNG", "Draw each model's base correlation skew and 1% slices.", type=_PATH)
@click.option("--force", is_flag=True, help="Replace the picture if it exists.")
def command(
    model: str,
    each_date: bool,
    as_json: bool,
    plot: Path | None,
    force: bool,
    **flags: Any,
) -> None:
    """Fit a model to the tranche quotes in FILE: CSV, xlsx or xlsm.

    FILE holds a table headed Attach, Detach, Upfront, Spread, and optionally Date, Maturity, Index
    and Weight; or a screen, with tranches across. Spreads are in basis points; all else is a
    fraction, or has a % sign.
    """
    entry = FITTED_MODELS[model.upper()]
    with spelt_as(_FLAGS), compile_notice():
        job = read_job(**flags)
        if plot is not None:
            if plot.suffix.lower() not in (".png", ""):
                problem = f"is {plot}, but the picture is a PNG"
                raise InputError("--plot", problem, "end its name in .png")
            require_writable(plot, force=force)
        fits = _fit(entry, job, each_date)
        if plot is not None:
            from workbooks.commands.fit_picture import draw

            write_whole(plot, draw(entry, job, fits), force=force)
    if as_json:
        results = [
            {**({"date": str(day)} if day else {}), "model": entry.name, "settings": job.settings}
            | fit_json(fit.report, fit.table)
            for day, fit in fits.items()
        ]
        click.echo(json.dumps(results if each_date else results[0], indent=2))
    else:
        click.echo(_report(entry.name, job, fits))
    if plot is not None:
        click.echo(f"Wrote {plot.absolute()}", err=True)


def _fit(model: FittedModel, job: Job, each_date: bool) -> Fits:
    model.check_options(job.options)
    days = [day for day, _ in job.quotes.days()]
    if each_date:
        if None in days:
            problem = f"needs a Date column, and {job.source.name} has none"
            raise InputError("--each-date", problem, "add one")
        fits = model.fit_each_day(job.quotes, job.options)
        return dict(progress(fits, len(days), f"Fitting {model.name}", always=True))
    if len(days) > 1 and not model.spans_days:
        problem = f"holds {len(days)} days, and a fit of {model.name} belongs to one"
        raise InputError(job.source.name, problem, "choose it with --date, or add --each-date")
    return {None: model.fit(job.quotes, job.options)}


def _report(model: str, job: Job, fits: Fits) -> str:
    source, settings, shown = job.source, job.settings, dict(job.settings)
    for key in ("recovery", "rate"):
        if isinstance(settings[key], float):
            shown[key] = f"{100 * settings[key]:.10g}%"
    for key, unit in (("maturity", "years"), ("index", "bp")):
        if isinstance(settings.get(key), float):
            shown[key] = f"{settings[key]:g} {unit}"
    used = [f"{key.replace('_', ' ')} {value}" for key, value in shown.items()]
    if not {"credit", "names"} & set(settings):
        used.append("a large pool")
    notes = [f"Quotes: {source.name}", *job.notes, f"Settings: {'; '.join(used)}"]
    if source.lettered:
        notes.append(
            "Only the quote table was read: any rate, recovery or option elsewhere in the workbook "
            "needs its flag."
        )
    blocks = ["\n".join(textwrap.fill(note, WIDTH, subsequent_indent="    ") for note in notes)]
    for day, (report, table) in fits.items():
        days = len({fit.quote.date for fit in report.quotes})
        scope = f" on {day}" if day else f", jointly over {days} days" if days > 1 else ""
        blocks.append(fit_text(report, f"{model}{scope}", table))
    if len(fits) > 1:
        blocks.append(history_text([(str(day), fit.report) for day, fit in fits.items()]))
    return "\n\n".join(blocks)
