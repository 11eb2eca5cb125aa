"""`xl-pricer book`."""

import contextlib
import sys
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from workbooks.commands.book.files import read_files
from workbooks.commands.book.report import Report
from workbooks.commands.book.sheets import workbook_bytes
from workbooks.commands.book.workers import on_cluster, on_this_machine
from workbooks.commands.flags import flags_of, option_flags, spelt_as
from workbooks.commands.warm_up import compile_notice
from workbooks.output import require_writable, write_whole
from xl_pricer import InputError
from xl_pricer.book.job import Job

# The status when the workbook is written, but lacks a trade.
INCOMPLETE = 1
# Trades times scenarios: a sheet of about 200 MB, past which Excel would hardly open it.
_MOST_CELLS = 20_000_000
_PATH = click.Path(path_type=Path)


@click.command("book")
@click.argument("file", type=_PATH)
@click.option("--scenarios", type=_PATH, metavar="FILE", help="Scenarios, in place of FILE's own.")
@click.option(
    "--out",
    type=_PATH,
    default="book_results.xlsx",
    metavar="FILE",
    help="The workbook to write; by default book_results.xlsx.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@option_flags(("recovery", "rate", "valuation_date"))
@click.option("--force", is_flag=True, help="Replace the workbook if it exists.")
def command(
    file: Path, scenarios: Path | None, out: Path, scheduler: str | None, force: bool, **flags: Any
) -> int:
    """Write the risk of the book in FILE, its P&L in each scenario, and its value at risk.

    FILE is a workbook with the sheets Trades, Credit, Pools, Models and optionally Scenarios, Rate
    and Options, or a folder of CSV files with those names. If a trade cannot be priced, the rest
    are, and the exit status is 1.
    """
    if out.suffix.lower() != ".xlsx":
        problem = f"is {out}, but the result is a workbook"
        raise InputError("--out", problem, "end its name in .xlsx")
    if out.exists() and any(
        each and each.exists() and out.samefile(each) for each in (file, scenarios)
    ):
        raise InputError("--out", f"is {out}, which holds the input", "choose another name")
    require_writable(out, force=force)
    with spelt_as(flags_of(key for key, value in flags.items() if value is not None)):
        book, moves, settings = read_files(file, scenarios, flags)
    if len(book.labels) * len(moves) > _MOST_CELLS:
        raise InputError(
            f"{len(book.labels):,} trades under {len(moves):,} scenarios",
            f"are more than the {_MOST_CELLS:,} figures that one workbook takes",
            "run fewer scenarios at a time",
        )
    workers = (
        contextlib.nullcontext(on_this_machine) if scheduler is None else on_cluster(scheduler)
    )
    with workers as run, compile_notice():
        job = Job.plan(book, moves)
        with contextlib.closing(run(job)) as finished:
            done = dict(
                tqdm(
                    finished,
                    "Pricing",
                    len(job.tasks),
                    file=sys.stderr,
                    unit="task",
                    ascii=True,
                    mininterval=0.1 if sys.stderr.isatty() else 1.0,
                )
            )
    report = Report(book, [each.label for each in moves], job.results(done), settings)
    write_whole(out, workbook_bytes(report), force=force)
    click.echo(f"{report.text()}\n\nWrote {out.absolute()}")
    for line in report.complaints():
        click.echo(f"xl-pricer: {line}", err=True)
    return INCOMPLETE if report.problems else 0
