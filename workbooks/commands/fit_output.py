"""A fit as the command line shows it: as text for a trader, or as JSON for a program."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from udfs.models.implied_table import model_rows
from udfs.reading import BP
from udfs.registry import Rows
from xl_pricer.tranches.calibration.quotes.quote import Quote
from xl_pricer.tranches.calibration.quotes.report import FitReport, QuoteFit

WIDTH = 100


def fit_text(report: FitReport, title: str, table: Rows | None = None) -> str:
    """Return the parameters or their `table`, each quote beside the model's value, and the
    warnings, in ASCII."""
    lines = [
        f"{title}: objective {report.objective:.4g} (weighted sum of squared relative errors)",
        "",
        *(_table_lines(table) if table else _parameter_lines(report)),
        "",
        *_quote_lines(report.quotes),
    ]
    if report.warnings:
        lines.append("")
    for warning in report.warnings:
        lines += textwrap.wrap(f"Warning: {warning}", WIDTH, subsequent_indent="  ")
    return "\n".join(lines)


def _table_lines(table: Rows) -> list[str]:
    rows = [
        [cell if isinstance(cell, str) else f"{cell:z.4f}" for cell in row]
        for row in model_rows(table)
    ]
    return _aligned(rows, left={0})


def _parameter_lines(report: FitReport) -> list[str]:
    parameters = [
        [name, f"{value:z.4f}", "not determined by these quotes" * (name in report.undetermined)]
        for name, value in report.parameters.items()
    ]
    return [
        *_aligned([["Parameter", "Value", ""], *parameters], left={0, 2}),
        "",
        *_aligned([["Regime", "Loading", "Probability"], *_regimes(report)], left={0}),
    ]


def _regimes(report: FitReport) -> list[list[str]]:
    count = len(report.regime_probabilities)
    values = list(report.parameters.values())
    edges = [f"{value:.4f}" for value in values[count : 2 * count - 1]]
    ranges = [
        f"Z below {edges[0]}",
        *(f"Z from {low} to {high}" for low, high in zip(edges, edges[1:], strict=False)),
        f"Z above {edges[-1]}",
    ]
    return [
        [where, name, f"{probability:.3%}"]
        for where, name, probability in zip(
            ranges, report.parameters, report.regime_probabilities, strict=False
        )
    ]


def _quote_lines(fits: Sequence[QuoteFit]) -> list[str]:
    weighted = any(fit.quote.weight != 1 for fit in fits)
    rows = [["Date", "Maturity", "Tranche", "Index", "Quoted as", "Market", "Model", "Error"]]
    rows[0] += ["Weight"]
    for fit in fits:
        quote, upfront = fit.quote, fit.quote.upfront is not None
        term = quote.maturity
        rows.append(
            [
                str(quote.date or ""),
                f"{term:g}Y" if isinstance(term, float) else str(term or ""),
                quote.label,
                "" if quote.index is None else f"{_index(quote, quote.index):g}",
                f"upfront + {BP * quote.running:g} bp" if upfront else "spread, bp",
                *(_quoted(fit, value) for value in (fit.market, fit.model)),
                f"{fit.error:+z.2%}",
                f"{quote.weight:g}" if weighted else "",
            ]
        )
    filled = [j for j in range(len(rows[0])) if any(row[j] for row in rows[1:])]
    left = {i for i, j in enumerate(filled) if j in (0, 1, 2, 4)}
    return _aligned([[row[j] for j in filled] for row in rows], left)


def _quoted(fit: QuoteFit, value: float) -> str:
    return f"{BP * value:.3f} " if fit.quote.upfront is None else f"{value:.4%}"


def comparison_text(reports: Mapping[str, FitReport]) -> str:
    """Return fits of the same quotes side by side, each under its title."""
    fits = reports.values()
    rows = [["", "", "Market", *reports]]
    for name in dict.fromkeys(name for fit in fits for name in fit.parameters):
        values = (f"{f.parameters[name]:z.4f} " if name in f.parameters else "" for f in fits)
        rows.append([name, "", "", *values])
    for first, *others in zip(*(fit.quotes for fit in fits), strict=True):
        models = (_quoted(each, each.model) for each in (first, *others))
        rows.append(
            [str(first.quote.date or ""), first.quote.label, _quoted(first, first.market), *models]
        )
    return "\n".join(_aligned(rows, left={0, 1}))


def _aligned(rows: list[list[str]], left: set[int]) -> list[str]:
    """Return the rows as indented columns, flush right but for those in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "".join(
            f"  {cell:{'<' if j in left else '>'}{width}}"
            for j, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def history_text(fits: Sequence[tuple[str, FitReport]]) -> str:
    """Return the parameters of each day's fit, a line a day."""
    import pandas as pd

    header = ["Date", *fits[0][1].parameters, "Objective", "Worst error", "Warnings"]
    rows = []
    for day, report in fits:
        worst = max((fit.error for fit in report.quotes), key=abs)
        values = [
            f"{value:.4f}{'?' if name in report.undetermined else ' '}"
            for name, value in report.parameters.items()
        ]
        rows.append(
            [day, *values, f"{report.objective:.3g}", f"{worst:+z.2%}", str(len(report.warnings))]
        )
    table = pd.DataFrame(rows, columns=header).to_string(index=False, col_space=8)
    key = " (? marks a parameter that the day's quotes do not determine)"
    return f"All days{key * bool(fits[0][1].parameters)}\n\n{table}"


def fit_json(report: FitReport, table: Rows | None = None) -> dict[str, Any]:
    """Return the report in the units of the worksheet: spreads in bp, all else fractions."""
    return {
        "params": table or {name: float(value) for name, value in report.parameters.items()},
        "objective": float(report.objective),
        "regime_probabilities": [float(p) for p in report.regime_probabilities],
        "undetermined": list(report.undetermined),
        "warnings": list(report.warnings),
        "quotes": [_quote_json(fit) for fit in report.quotes],
        "least_miss": max((each.least_miss for each in report.diagnoses), default=None),
    }


def _quote_json(fit: QuoteFit) -> dict[str, Any]:
    quote, term = fit.quote, fit.quote.maturity
    is_spread = quote.upfront is None
    return {
        "date": quote.date and str(quote.date),
        "maturity": term if term is None or isinstance(term, float) else str(term),
        "attach": quote.attach,
        "detach": quote.detach,
        "index": None if quote.index is None or quote.index_is_upfront else _in_bp(quote.index),
        "weight": quote.weight,
        "quoted": "spread" if is_spread else "upfront",
        "running": None if is_spread else _in_bp(quote.running),
        "market": _in_bp(fit.market) if is_spread else float(fit.market),
        "model": _in_bp(fit.model) if is_spread else float(fit.model),
        "error": float(fit.error),
        "note": fit.note,
    } | ({"index_price": _index(quote, quote.index or 0.0)} if quote.index_is_upfront else {})


def _index(quote: Quote, level: float) -> float:
    """Return a row's index as it was quoted: a price in points, or a spread in basis points."""
    return round(100.0 - 100.0 * level, 10) if quote.index_is_upfront else _in_bp(level)


def _in_bp(spread: float) -> float:
    """Return basis points without the last-digit noise of the round trip through a fraction."""
    return float(f"{BP * spread:.15g}")
