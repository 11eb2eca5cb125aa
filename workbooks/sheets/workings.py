"""What lies behind the Calibration sheet: the quotes as read, each model's fit, and its skew.

The formulas use no FILTER, UNIQUE or # reference, which LibreOffice and Excel 2019 lack.
"""

from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from udfs.calibrate_button import MOST_MATURITIES, MOST_QUOTES
from udfs.reading.quotes.prices import QUOTE_HEADINGS
from workbooks.sheets import sample, styles
from workbooks.sheets.market import NAME_COLUMNS, NAME_ROWS, POOL, TERMS
from workbooks.sheets.options import write_options
from workbooks.sheets.page import Book, Formula, Page, or_blank
from workbooks.sheets.styles import BP, FINE_PERCENT, LEFT, OUTPUT, PARAMETER, PERCENT, STRIKE


class Fit(NamedTuple):
    """A fitted model, the quotes that it is fitted to, and the column of its table."""

    model: str
    quotes: str
    column: int
    # If the fit is optional, the name of the cell that says whether there is one.
    is_fitted: str = ""


# Each fit's title, which in lower case starts its names.
FITS = {
    "RFL3": Fit("RFL3", "screen_strip", 27),
    "Plain": Fit("RFL3", "screen_strip", 35),
    "RFL2": Fit("RFL2", "screen_strip", 43),
    "Implied": Fit("IMPLIED", "screen_quotes", 51, "has_implied"),
}
SKEWS = ("Market", "RFL3", "Plain", "RFL2")
SHOWN_QUOTES, IMPLIED_ROWS = 12, 45

_SHEET = "Workings"
# The header row of the tables that hold every quote, and of those below them.
_TOP, _LOWER = 12, 15 + MOST_QUOTES
_SKEW_AT = {name: _LOWER + (SHOWN_QUOTES + 3) * number for number, name in enumerate(SKEWS)}
_QUOTE_STYLES = [OUTPUT | shown for shown in ({}, STRIKE, STRIKE, FINE_PERCENT, BP, {})]


def quoted(number: int, heading: str, table: str = "screen_quotes") -> str:
    """The formula for one cell of the quotes as read, at a quote counted from 0."""
    return f"INDEX({table},{number + 2},{QUOTE_HEADINGS.index(heading) + 1})"


def fitted(title: str, number: int, heading: str) -> str:
    """The formula for one cell of a fit, at a quote counted from 0."""
    # Found by heading, so that a column added to TRANCHE_FIT does not shift a saved workbook.
    return f'HLOOKUP("{heading}",{title.lower()}_fit_table,{number + 2},FALSE)'


def skew_points(name: str) -> tuple[str, str]:
    first, last = _SKEW_AT[name] + 1, _SKEW_AT[name] + SHOWN_QUOTES
    return f"{_SHEET}!$L${first}:$L${last}", f"{_SHEET}!$M${first}:$M${last}"


def write(book: Book) -> None:
    subtitle = "What Calibrate last read and fitted, and the options that the sheets pass"
    widths = [*[11] * 6, 2, *[11] * 6, 2, 18, 13, 2, 20, *[13] * MOST_MATURITIES, 2, 2]
    page = Page(book, _SHEET, _SHEET, subtitle, [*widths, *[*[10] * 7, 2] * len(FITS)])
    page.sheet.set_tab_color(styles.RULE)
    page.sheet.print_area("A1:AH86")
    _state(page)
    for first, last, part, heading in (
        ("B", "G", "quotes", "The screen as read, to which the implied model is fitted"),
        ("I", "N", "strip", "Its maturity in use, to which the others are"),
    ):
        page.section(f"{first}{_TOP - 1}:{last}{_TOP - 1}", heading)
        area = f"{first}{_TOP}:{last}{_TOP + MOST_QUOTES}"
        page.block(area, f"screen_{part}", sample.screen_part(part), _QUOTE_STYLES)
        page.header(area, QUOTE_HEADINGS)
    _implied(page)
    for title in FITS:
        _fit(page, title)
    _surface(page)
    _skew(page, "Market", "screen_strip")
    for title in SKEWS[1:]:
        _skew(page, title, _requoted(page, title))
    _remark(page)
    write_options(page, "P", "Q", 4)


def _state(page: Page) -> None:
    page.field("D4", "On the Market's names", "on_market", '=market_switch="Market"', OUTPUT)
    running = f'=IF({quoted(0, "Upfront")}="",100,{quoted(0, "Spread")})'
    page.field("D5", "The tranches' coupon", "usual_running", running, OUTPUT, "bp")
    page.field("D6", "Has an implied model", "has_implied", "=COUNTA(implied_params)>0", OUTPUT)

    # With one decimal mark, so that the text is the same on a colleague's PC.
    text = 'IFERROR(SUBSTITUTE(_xlfn.TEXTJOIN("|",TRUE,{}),",","."),"?")'.format
    own = text("market_maturity,cal_running,market_quotes")
    papers = text("paper_date,paper_maturity,paper_names,paper_quotes")
    short = OUTPUT | {"align": "fill"}
    present = f"=IF(on_market,{own},{papers})"
    page.field("D7", "The quotes now", "present_inputs", present, short)
    page.field("D8", "And when fitted", "fitted_inputs", page.computed("D7"), short)
    alerts = {
        f"OR(COUNTA(beside_names,below_names)>0,ROWS(market_credit)>{NAME_ROWS + 1})": (
            f"The sheets read only {NAME_ROWS} names in {NAME_COLUMNS} columns: cut the Market's "
            "table to fit."
        ),
        "COUNTA(beside_screen,below_screen)>0": "The screen is too large for its room: cut it.",
        'AND(fitted_inputs<>"",fitted_inputs<>present_inputs)': (
            "The quotes, their maturity or the switch have changed since the models were fitted: "
            "press Calibrate."
        ),
    }
    formula = '""'
    for condition, sentence in reversed(alerts.items()):
        formula = f'IF({condition},"{sentence}",{formula})'
    page.formula("B9", f"={formula}", styles.REASON, "market_alert")


def _implied(page: Page) -> None:
    last = xl_col_to_name(18 + MOST_MATURITIES)
    page.section(f"S4:{last}4", "The implied model")
    each = [OUTPUT | LEFT, *[OUTPUT | PARAMETER] * MOST_MATURITIES]
    area = f"S5:{last}{4 + IMPLIED_ROWS}"
    page.block(area, "implied_fitted", sample.fit("implied")[1:], each)
    page.name("implied_params", area)


def _corner(title: str) -> str:
    return f"{xl_col_to_name(FITS[title].column)}5"


def _fit(page: Page, title: str) -> None:
    (model, quotes, column, is_fitted), name = FITS[title], title.lower()
    first, last = xl_col_to_name(column), xl_col_to_name(column + 6)
    page.section(f"{first}4:{last}4", f"The fit of {title}")
    call = f'TRANCHE_FIT("{model}",{quotes},{name}_params,{POOL},{TERMS},{name}_report_options)'
    if is_fitted:
        call = f'IF({is_fitted},{call},"Not fitted")'
    columns = [OUTPUT | shown for shown in (STRIKE, STRIKE, {}, PARAMETER, PARAMETER, PERCENT)]
    room = f"{first}5:{last}{5 + MOST_QUOTES}"
    page.spill(room, f"={call}", [*columns, styles.UNIT], header=True)
    page.name(f"{name}_fit_table", room)


def _surface(page: Page) -> None:
    top = _SKEW_AT[SKEWS[-1]] + SHOWN_QUOTES + 3
    page.section(f"B{top - 1}:G{top - 1}", "The market's base correlations, at every maturity")
    room = f"B{top}:D{top + MOST_QUOTES - 1}"
    page.curve(room, f"=BASE_CORR(screen_quotes,{POOL},{TERMS},pool_options)", "market_skew")


def _requoted(page: Page, title: str) -> str:
    """Write the quotes as the model would give them, and return their range."""
    top = _SKEW_AT[title]
    page.section(f"B{top - 1}:E{top - 1}", f"The quotes as {title} gives them")
    page.header(f"B{top}", [*QUOTE_HEADINGS[1:4], "Running"])
    for number, row in enumerate(range(top + 1, top + 1 + SHOWN_QUOTES)):
        attach, detach, upfront, spread = (
            quoted(number, heading, "screen_strip") for heading in QUOTE_HEADINGS[1:5]
        )
        value = fitted(title, number, "Model")
        cells = [
            or_blank(attach),
            or_blank(detach),
            f'IF({upfront}="","",{value})',
            f'IF({detach}="","",IF({upfront}="",{value},{spread}))',
        ]
        page.row(f"B{row}", [Formula(f"={cell}") for cell in cells], _QUOTE_STYLES[1:5])
    return f"B{top}:E{top + SHOWN_QUOTES}"


def _skew(page: Page, name: str, quotes: str) -> None:
    top = _SKEW_AT[name]
    first, last = top + 1, top + SHOWN_QUOTES
    page.section(f"I{top - 1}:N{top - 1}", f"Base correlation of {name}, and the points charted")
    page.header(f"I{top}", ["Detach", "Correlation"])
    page.header(f"L{top}", ["Detach", "Correlation"])
    formula = f"=BASE_CORR({quotes},{POOL},{TERMS},pool_options)"
    page.spill(f"I{first}:J{last}", formula, [OUTPUT | PERCENT] * 2)
    # A chart would draw an empty row at zero, so the last point is repeated instead.
    for number in range(1, SHOWN_QUOTES + 1):
        point = f"MAX(1,MIN({number},COUNT($I${first}:$I${last})))"
        for index, column, otherwise in ((1, "L", "0"), (2, "M", "NA()")):
            cell = f"INDEX($I${first}:$J${last},{point},{index})"
            formula = f"=IF(ISNUMBER($J${first}),{cell},{otherwise})"
            page.formula(f"{column}{top + number}", formula, OUTPUT | PERCENT)


def _remark(page: Page) -> None:
    """The line under the Calibration sheet's fit: why it is empty, wrong or only a part."""
    count = f"COUNT(C{_TOP + 1}:C{_TOP + MOST_QUOTES})"
    formula = (
        f'IF({count}>{SHOWN_QUOTES},"Showing {SHOWN_QUOTES} of "&{count}&" quotes: the rest are '
        'on Workings.","")'
    )
    for cell in reversed([*map(_corner, FITS), f"I{_SKEW_AT['Market'] + 1}"]):
        formula = f"IF(ISERROR({cell}),PRICER_ERROR({cell}),{formula})"
    page.formula("B10", f"={formula}", styles.REASON, "fit_remark")
