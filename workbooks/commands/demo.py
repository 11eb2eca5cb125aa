"""`xl-pricer demo`."""

import os
import textwrap
from pathlib import Path

import click

import udfs
from udfs.calibration import FIT_OPTIONS
from udfs.models import FITTED_MODELS
from udfs.reading import Options, read_quote_set
from udfs.reading.files.opening import open_table
from udfs.reading.quotes.schema import QUOTES
from workbooks.addin.package import WORKBOOK_NAME
from workbooks.builder import workbook_bytes
from workbooks.commands.book.sample import sample_totals
from workbooks.commands.fit_output import comparison_text, fit_text
from workbooks.commands.warm_up import compile_notice
from workbooks.commands.workbook import next_step, out_option
from workbooks.output import require_writable, write_whole
from workbooks.reference import formula

_QUOTES = Path(__file__).resolve().parents[1] / "samples" / "itraxx_messow.csv"
_MATURITY, _RECOVERY, _RATE = 5, 0.4, 0.0175
_FITTED = "stressed_recovery=fit; index_basis=fit"
_SOURCE = (
    "Real five-year iTraxx Europe tranche quotes, from Messow (2012), fitted by the three-regime "
    f"random factor loading model with the options shape=falling; {_FITTED}. The paper gives "
    "neither the index levels nor the rate: those used here (the Index column, and "
    f"{_RATE:.2%}) are implied from its prices, not observed."
)
_WIDTH = 100


@click.command("demo")
@out_option
@click.option("--force", is_flag=True, help="Replace the workbook if it exists.")
def command(out: Path, force: bool) -> None:
    """Calibrate the sample quotes, price one of each product, and write xl_pricer.xlsm.

    A workbook that is already there is kept, unless you add --force.
    """
    path = out / WORKBOOK_NAME
    keep = os.path.isfile(path) and not force
    if not keep:
        require_writable(path, force=force)
    _say(_SOURCE)
    with compile_notice():
        model, plain = FITTED_MODELS["RFL3"], Options(None, FIT_OPTIONS)
        regularised = Options(f"shape=falling; {_FITTED}", FIT_OPTIONS)
        quotes = read_quote_set(
            open_table(_QUOTES, QUOTES), None, _MATURITY, _RECOVERY, _RATE, plain
        )
        for day, part in quotes.days():
            report, paper = model.fit(part, regularised).report, model.fit(part, plain).report
            click.echo(f"\n{fit_text(report, f'RFL3 on {day}')}")
            click.echo("\nBeside the paper's plain fit, without those options\n")
            click.echo(comparison_text({"Five parameters": paper, "Regularised": report}))
        _price_products([round(value, 4) for value in report.parameters.values()])
        click.echo(f"\n{sample_totals()}")
        if keep:
            click.echo(f"\nKept the existing {path.absolute()}: add --force to replace it.")
        else:
            click.echo("\nBuilding the workbook and calculating its sheets...")
            write_whole(path, workbook_bytes(), force=force)
            click.echo(f"Wrote {path.absolute()}")
    _say(next_step())


def _price_products(parameters: list[float]) -> None:
    trades = (
        (
            "Tranche: a bespoke 4-7% on the last fit, index at 123 bp. Par spread {:.2f} bp",
            udfs.RFL3_SPREAD,
            (0.04, 0.07, 123, parameters, _MATURITY, _RECOVERY, _RATE, _FITTED),
        ),
        (
            "Basket: first to default of 20 names at 100.2 bp, correlation 30%. Par spread "
            "{:.2f} bp",
            udfs.FTD_SPREAD,
            (100.2, 0.3, 5, 0.4, 0.01, "names=20"),
        ),
        (
            "Note: linked to the first default of 3 names at 350 bp, issuer at 70 bp. Par coupon "
            "{:.3%}",
            udfs.BCLN_COUPON,
            (1, [350, 350, 350], 0, 70, 1, 5, 0.3, 0.0175),
        ),
    )
    click.echo("\nOne of each product, with its formula in Excel")
    for sentence, function, arguments in trades:
        click.echo(f"\n  {sentence.format(function(*arguments))}")
        click.echo(f"    {formula(function.__name__, arguments)}")


def _say(paragraph: str) -> None:
    click.echo(textwrap.fill(paragraph, _WIDTH, break_on_hyphens=False))
