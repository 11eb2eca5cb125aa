"""Tranches under each model: beside their quotes, beside the bounds, and in thin slices."""

from workbooks.sheets import bespoke, market, styles
from workbooks.sheets.charts import Axis, Series, draw
from workbooks.sheets.market import POOL, RATE
from workbooks.sheets.page import Book, Formula, Page, or_blank
from workbooks.sheets.price_table import Model, PriceTable, if_used, label
from workbooks.sheets.styles import BP, INPUT, OUTPUT, PERCENT, STRIKE
from workbooks.sheets.workings import quoted

_MODELS = {
    "RFL3": Model("RFL3", "rfl3_params", "rfl3_options"),
    "Plain RFL3": Model("RFL3", "plain_params", "plain_options"),
    "RFL2": Model("RFL2", "rfl2_params", "rfl2_options"),
    "Implied": Model("IMPLIED", "implied_params", "implied_options", "has_implied"),
    "Base correlation": Model("GAUSS", "market_skew", "skew_options"),
}
_QUOTED_ROWS, _TYPED_ROWS = 6, 6
_STRIKES = ((0.04, 0.07), (0.1, 0.15))
# An upfront this far outside the bounds is not the fit's rounding.
_OUTSIDE = 0.001
_SLICES = [percent / 100 for percent in range(1, 21)]
_SLICED = ("RFL3", "Plain RFL3", "Implied", "Base correlation")


def write(book: Book) -> None:
    subtitle = "On the pool that was calibrated, at the Calibration sheet's parameters"
    page = Page(book, "Tranches", "Tranches", subtitle, [15, 10, 12, *[10.5] * 13])
    page.button("P1", "Explain error", "PricerExplainError")
    market.alert(page)
    _quoted(page)
    _typed(page)
    _slices(page, 27)
    bespoke.write(page, 51)
    page.sheet.print_area("A1:Q76")


def _quoted(page: Page) -> None:
    page.section("B4:Q4", "The quoted tranches: spreads and coupons in bp, and upfronts")
    table = PriceTable(page, "quoted", _MODELS, POOL, "use_maturity", "H")
    page.put("F5:G5", "Quote", styles.GROUP)
    page.header("F6", ["Spread", "Upfront"])
    rows = table.write(5, _QUOTED_ROWS)
    for number, row in enumerate(rows):
        attach, detach, upfront, spread = (
            quoted(number, heading, "screen_strip")
            for heading in ("Attach", "Detach", "Upfront", "Spread")
        )
        cells = [
            f"={or_blank(attach)}",
            f"={or_blank(detach)}",
            if_used(row, f'IF({upfront}="",usual_running,{spread})'),
            if_used(row, f'IF({upfront}="",{spread},"")'),
            f"={or_blank(upfront)}",
        ]
        each = [OUTPUT | shown for shown in (STRIKE, STRIKE, {}, BP | styles.BOLD)]
        page.row(f"C{row}", list(map(Formula, cells)), [*each, OUTPUT | PERCENT | styles.BOLD])
    page.name("quoted_market", f"F{rows[0]}:G{rows[-1]}")


def _typed(page: Page) -> None:
    page.section("B14:Q14", "Any tranche. An upfront in red lies outside the bounds")
    unit = "the Market's, until you type over it"
    page.field("D15", "Maturity", "tranche_maturity", "=use_maturity", INPUT, unit)
    page.maturity("D15")
    unit = "the least that the bounds allow a name; they take RFL3's index basis"
    page.field("D16", "Worst recovery", "tranche_worst_recovery", 0, INPUT | PERCENT, unit)
    unit = "of base correlations, on every sheet: loss is free of arbitrage, and linear is not"
    page.field("D17", "Interpolation", "skew_interpolation", "loss", INPUT, unit)
    page.choices("D17", ["loss", "linear"])
    table = PriceTable(page, "tranche", _MODELS, POOL, "tranche_maturity", "H")
    page.put("F18:G18", "Bounds on upfront", styles.GROUP)
    page.header("F19", ["Lowest", "Highest"])
    rows = table.typed(18, _STRIKES, _TYPED_ROWS, "F")
    quotes = "IF(tranche_maturity=use_maturity,screen_strip,screen_quotes)"
    terms = f"{POOL},tranche_maturity,use_recovery,{RATE},bounds_options"
    for row in rows:
        bounds = f"TRANCHE_BOUNDS($C{row},$D{row},{quotes},$E{row},{terms})"
        page.spill(f"F{row}:G{row}", if_used(row, bounds), [OUTPUT | PERCENT] * 2)
    first, last = rows[0], rows[-1]
    page.name("tranche_limits", f"F{first}:G{last}")
    for column in map(table.column, range(1, 2 * len(_MODELS), 2)):
        cell = f"{column}{first}"
        beyond = f"=MAX($F{first}-{cell},{cell}-$G{first})>{_OUTSIDE}"
        page.highlight(f"{cell}:{column}{last}", beyond, styles.ALARM)


def _slices(page: Page, top: int) -> None:
    page.section(
        f"B{top}:Q{top}",
        "Thin slices at that maturity: par spreads in bp, which should fall throughout",
    )
    first, last = top + 2, top + 1 + len(_SLICES)
    page.header(f"B{top + 1}", ["Slice", "Attach", "Detach"], left=1)
    for row, attach in enumerate(_SLICES, start=first):
        page.formula(f"B{row}", f"={label(f'C{row}', f'D{row}')}", styles.LABEL)
        page.row(f"C{row}", [attach, round(attach + 0.01, 2)], INPUT | STRIKE)
    strikes, series = f"C{first}:C{last},D{first}:D{last}", []
    for column, title in zip("EFGH", _SLICED, strict=True):
        page.header(f"{column}{top + 1}", [title.split()[0]])
        room = f"{column}{first}:{column}{last}"
        page.spill(
            room, f"={_MODELS[title].call(strikes, POOL, 'tranche_maturity')}", [OUTPUT | BP]
        )
        series.append(Series(title, page.reference(f"C{first}:C{last}"), page.reference(room)))
    page.name("slice_spreads", f"E{first}:H{last}")
    page.reason(f"B{last + 1}", *(f"{column}{first}" for column in "EFGH"))
    axes = Axis("Attachment", "0%", {"min": 0}), Axis("Par spread (bp)", "#,##0", {"log_base": 10})
    draw(page, f"J{top + 1}", "lines", "Par spread of each 1% slice", series, axes, (630, 410))
