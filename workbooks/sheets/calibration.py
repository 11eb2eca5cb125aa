"""A dealer's screen in, parameters out: the Calibrate button, the fits, and their skews."""

from udfs.reading.quotes.prices import QUOTE_HEADINGS
from workbooks.sheets import sample, styles, workings
from workbooks.sheets.charts import Axis, Series, draw
from workbooks.sheets.page import Book, Page
from workbooks.sheets.price_table import label
from workbooks.sheets.styles import (
    ALARM,
    BOLD,
    BP,
    FINE_PERCENT,
    INPUT,
    OUTPUT,
    PARAMETER,
    PERCENT,
    SIGNED,
)
from xl_pricer.tranches.models.loadings import parameter_names

RFL3_SYMBOLS = ["α", "β", "γ", "θ1", "θ2", "Stressed R", "Basis"]
RFL2_SYMBOLS = ["α", "β", "θ", "Stressed R", "Basis"]

_TEXT = OUTPUT | styles.WRAP | {"font_size": 9}


def write(book: Book) -> None:
    subtitle = "Fits the models that the other sheets price with, on the Market sheet's pool"
    page = Page(book, "Calibration", "Calibration", subtitle, [*[11] * 11, 2, *[11] * 20])
    page.button("K1", "Calibrate", "PricerCalibrate")
    page.button("T1", "Explain error", "PricerExplainError")
    failed = '=IF(LEFT(cal_status,6)="Failed",cal_status&" "&cal_warnings,market_alert)'
    page.formula("B3", failed, styles.REASON | styles.BOLD)
    _inputs(page)
    _parameters(page)
    _screen(page)
    _fit(page)
    _report(page)
    series = [Series(name, *workings.skew_points(name)) for name in workings.SKEWS]
    axes = Axis("Detachment", "0%", {"min": 0}), Axis("Base correlation", "0%")
    draw(page, "N4", "lines", "Base correlation skew", series, axes, (656, 320))
    page.sheet.print_area("A1:U56")


def _inputs(page: Page) -> None:
    page.section("B4:L4", "What to fit")
    fields = (
        ("Shape", "shape", "falling keeps α ≥ β ≥ γ, and takes the regularised fit"),
        ("Stressed recovery", "stressed_recovery", "in the worst state: fit, a number, or blank"),
        ("Index basis", "index_basis", "on every hazard: fit, a number, or blank"),
        ("Stability", "stability", "penalty for leaving the present parameters; blank for none"),
        ("Running coupon", "running", "bp, for upfronts on a screen that states none"),
    )
    for row, (heading, name, unit) in enumerate(fields, start=5):
        shown = INPUT | (PERCENT if name in sample.FIT_OPTIONS else {})
        page.field(f"D{row}", heading, f"cal_{name}", sample.FIT_OPTIONS.get(name), shown, unit)
    unit = "free of arbitrage, and fitted to every maturity on the screen"
    page.field("D10", "Implied model too", "cal_implied", "Yes", INPUT, unit)
    page.switch("D10")
    page.choices("D5", ["falling", "any"])
    page.choices("D6:D7", ["fit"], strict=False)


def _parameters(page: Page) -> None:
    page.section("B12:L12", "Parameters (Calibrate writes them; you may also type them)")
    for top, model, symbols in ((13, "rfl3", RFL3_SYMBOLS), (17, "rfl2", RFL2_SYMBOLS)):
        row, count = top + 1, len(symbols) - 2
        page.header(f"B{top}", [model.upper(), "", *symbols], left=1)
        page.put(f"B{row}", "Fitted as above")
        each = [*[INPUT | PARAMETER] * count, INPUT | PERCENT, INPUT | SIGNED]
        page.row(f"D{row}", sample.fit(model)[1], each)
        page.put(f"B{row + 1}", "Probability of regime")
        names = [*parameter_names((count + 1) // 2), "stressed_recovery", "index_basis"]
        for column, name in zip("DEFGHIJ", names, strict=False):
            page.name(f"{model}_{name}", f"{column}{row}")
        page.name(f"{model}_params", f"D{row}:{'DEFGHIJ'[count - 1]}{row}")
        page.name(f"{model}_fitted", f"D{row}:{'DEFGHIJ'[count + 1]}{row}")
    page.put("B16", "Plain: the paper's five")
    page.row("D16", sample.fit("plain")[1][:5], INPUT | PARAMETER)
    for name in ("plain_params", "plain_fitted"):
        page.name(name, "D16:H16")
    probabilities = {
        "D15": "NORMSDIST(rfl3_theta1)",
        "E15": "NORMSDIST(rfl3_theta2)-NORMSDIST(rfl3_theta1)",
        "F15": "NORMSDIST(-rfl3_theta2)",
        "D19": "NORMSDIST(rfl2_theta)",
        "E19": "NORMSDIST(-rfl2_theta)",
    }
    for cell, formula in probabilities.items():
        page.formula(cell, f"={formula}", OUTPUT | PERCENT)


def _screen(page: Page) -> None:
    """Nothing lies to the right of the screen or below it, and only its corner is coloured."""
    page.section("N21:U21", "The screen: clear it, and paste a dealer's quotes with their headings")
    remarks = (
        "A date, maturity or index level on it replaces the Market's when you press Calibrate.",
        "Beside an upfront, Running is its coupon. The sample is iTraxx Europe, 28 March 2025.",
    )
    for row, remark in enumerate(remarks, start=22):
        page.put(f"N{row}", remark, styles.NOTE)
    # No cell has a number format, which a pasted figure would inherit.
    page.block("N24:U47", "", sample.screen(), [INPUT] * 8)
    # `xl-pricer calibrate` looks for the second.
    for name in ("market_quotes", "quotes"):
        page.name(name, "N24:AQ123")
    page.name("beside_screen", "AR24:BZ123")
    page.name("below_screen", "N124:BZ400")


def _fit(page: Page) -> None:
    page.section("B21:L21", "The fit at these parameters: an upfront, or a spread in bp")
    headings = [heading for model in workings.FITS for heading in (model, "Error")]
    page.header("B22", ["Tranche", "Maturity", "Quote", *headings], left=1)
    first, last = 23, 22 + workings.SHOWN_QUOTES
    for number, row in enumerate(range(first, last + 1)):
        end, attach, detach, upfront, spread = (
            workings.quoted(number, heading) for heading in QUOTE_HEADINGS[:5]
        )
        quote = f'IF({upfront}="",{spread},{upfront})'
        shown = [(label(attach, detach), styles.LABEL), (end, OUTPUT), (quote, OUTPUT | BP | BOLD)]
        for model in workings.FITS:
            value, error = (workings.fitted(model, number, each) for each in ("Model", "Error"))
            shown.append((f'IF(ISNUMBER({value}),{value},"–")', OUTPUT | BP))
            shown.append((f'IF(ISNUMBER({value}),ROUND({error},4),"–")', OUTPUT | SIGNED))
        for column, (formula, style) in zip("BCDEFGHIJKL", shown, strict=True):
            page.formula(f"{column}{row}", f'=IF({detach}="","",{formula})', style)
        # Conditional formats look only at their own sheet, so the gap marks the upfronts.
        page.formula(f"M{row}", f'=IF({upfront}="","","upfront")', styles.HIDDEN)
    for column in "DEGIK":
        page.highlight(f"{column}{first}:{column}{last}", f'=$M{first}="upfront"', FINE_PERCENT)
    for column, model in zip("FHJL", workings.FITS, strict=True):
        missed = f"=ABS(N({column}{first}))>0.01"
        page.highlight(f"{column}{first}:{column}{last}", missed, ALARM)
        page.name(f"{model.lower()}_errors", f"{column}{first}:{column}{last}")
    page.formula(f"B{last + 1}", "=fit_remark", styles.REASON)


def _report(page: Page) -> None:
    page.section("B36:L36", "The last calibration")
    summary, undetermined, warnings, *_ = sample.fit("rfl3")[0]
    lines = {
        "D37:L37": ("RFL3", "cal_status", summary),
        "D38:L38": ("Left open by the quotes", "cal_undetermined", undetermined),
        "D39:L43": ("Diagnosis", "cal_warnings", warnings),
        "D44:L48": ("Plain", "plain_report", _whole_report("plain")),
        "D49:L52": ("RFL2", "rfl2_report", _whole_report("rfl2")),
        "D53:L56": ("Implied", "implied_report", _whole_report("implied")),
    }
    for area, (heading, name, text) in lines.items():
        page.put(f"B{area[1:3]}", heading, {"valign": "top"})
        page.put(area, text, _TEXT, name)
    page.highlight("D37", '=LEFT($D$37,6)="Failed"', ALARM | BOLD)
    page.highlight("D39", '=$D$39<>"None"', ALARM)


def _whole_report(name: str) -> str:
    summary, _, warnings, *_ = sample.fit(name)[0]
    return summary if warnings == "None" else f"{summary} {warnings}"
