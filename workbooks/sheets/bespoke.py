"""The foot of the Tranches sheet: a pool of the user's own, priced from the index's fits."""

from udfs.calibrate_button import MOST_QUOTES
from workbooks.sheets import market, sample
from workbooks.sheets.market import POOL, RATE
from workbooks.sheets.page import Page
from workbooks.sheets.price_table import Model, PriceTable
from workbooks.sheets.styles import INPUT

_MODELS = {
    "Mapped base corr.": Model("GAUSS", "bespoke_skew", "bespoke_skew_options"),
    "Unmapped": Model("GAUSS", "market_skew", "bespoke_skew_options"),
    "RFL3": Model("RFL3", "rfl3_params", "bespoke_rfl3_options"),
    "Implied": Model("IMPLIED", "implied_params", "bespoke_implied_options", "has_implied"),
}
_STRIKES = ((0.04, 0.08), (0.08, 0.15))
_ROWS, _NAME_ROWS = 4, 100


def write(page: Page, top: int) -> None:
    page.section(
        f"B{top}:Q{top}",
        "A bespoke pool of the names below, at that maturity and with no index basis",
    )
    unit = "tlp keeps each strike's share of the expected loss; atm its ratio to that loss"
    page.field(f"D{top + 1}", "Mapping", "bespoke_mapping", "tlp", INPUT, unit)
    page.choices(f"D{top + 1}", ["tlp", "atm"])
    table = PriceTable(page, "bespoke", _MODELS, "bespoke_names", "tranche_maturity", "F")
    table.typed(top + 2, _STRIKES, _ROWS)

    top += _ROWS + 5
    market.pick_names(page, f"B{top}", "bespoke_names", sample.BESPOKE, _NAME_ROWS)
    page.section(f"M{top}:Q{top}", "Its mapped detachments and correlations")
    terms = f"tranche_maturity,use_recovery,{RATE},mapping_options"
    call = f"=BASE_CORR_MAP(market_skew,{POOL},bespoke_names,{terms})"
    page.curve(f"M{top + 1}:O{top + MOST_QUOTES}", call, "bespoke_skew")
    page.reason(f"M{top - 1}", f"M{top + 1}")
