"""What `record.py` asks a release. A record carries its own inputs, so a change here alters none.

A call is how its numbers are held (see `holding.py`), the function, and the arguments. Text that
starts with $ stands for one of the tables or files.
"""

QUOTED = ["Attach", "Detach", "Upfront", "Spread"]
JUNE = [[0, 0.03, 0.072331, 500], [0.03, 0.06, None, 47.44], [0.06, 0.09, None, 12.54]]
JUNE += [[0.09, 0.12, None, 5.7], [0.12, 0.22, None, 2.27]]
SEPTEMBER = [[0, 0.03, 0.48641, 500], [0.03, 0.06, None, 685.93], [0.06, 0.09, None, 414.69]]
SEPTEMBER += [[0.09, 0.12, None, 239.84], [0.12, 0.22, None, 114.09]]
MARCH = [[0, 0.03, 0.28438, 100], [0.03, 0.06, 0.04531, 100], [0.06, 0.12, None, 106.32]]
MARCH += [[0.12, 1, None, 27.44]]
DAYS = [["Date", *QUOTED, "Index"], *(["2007-06-20", *row, 20.5] for row in JUNE)]
DAYS += [["2008-09-16", *row, 123] for row in SEPTEMBER]

TABLES = {
    "attach": [[0], [0.03], [0.07], [0.15]],
    "detach": [[0.03], [0.07], [0.15], [1]],
    "rfl3": [1.1463, 0.5095, 0.4132, -1.6914, -0.7],
    "rfl2": [1.1204, 0.4962, -1.6802],
    "skew": [[0.03, 0.3], [0.07, 0.38], [0.15, 0.5]],
    "zeros": [["Tenor", "Zero rate"], ["6M", 0.021], ["2Y", 0.024], ["10Y", 0.031]],
    "curve": [["Name", "1Y", "3Y", "5Y"], ["A", 60, 95, 130]],
    "pool": [["Name", "Spread", "Recovery", "Weight"]]
    + [[f"N{i}", 30 + 11 * i, (0.4, 0.25, 0.35)[i % 3], 1 + i % 2] for i in range(12)],
    "odd_pool": [["Name", "Spread", "Recovery"]]
    + [[f"N{i}", 150 + i * i // 4, round(0.2 + 0.0031371 * i, 7)] for i in range(60)],
    "curves": [["Name", "1Y", "3Y", "5Y", "Recovery"]]
    + [[f"N{i}", 40 + 30 * i, 70 + 28 * i, 95 + 25 * i, (0.4, 0.3)[i % 2]] for i in range(5)],
    "seasoned": [["Name", "Spread", "Recovery", "Defaulted"], ["Gone", None, 0.3, True]]
    + [[f"N{i}", 80 + 25 * i, 0.4, False] for i in range(7)],
    "matrix": [[1, 0.3, 0.2], [0.3, 1, 0.5], [0.2, 0.5, 1]],
    "june": [QUOTED, *JUNE],
    "september": [QUOTED, *SEPTEMBER],
    "march": [QUOTED, *MARCH],
    "days": DAYS,
    "days_1904": [DAYS[0], *([38245, *row, 123] for row in SEPTEMBER)],
    "terms": [
        [*QUOTED, "Maturity", "Index", "Weight"],
        *([*row, "5Y", 58, 1] for row in MARCH),
        [0, 0.03, 0.12, 100, "3Y", 40, 0],
    ],
}
DATE = "valuation_date=2025-03-28"
SIMPLE, DATED = (5, 0.4, 0.0175), ("2030-06-20", 0.4, "$zeros")
STRIKES = ("$attach", "$detach")
NOTIONAL = 10_000_000
CONVENTIONS = ("SOFR", "ESTR", "SARON", "TONA", "USD-LIBOR", "EUR-LIBOR")


def composite(names):
    """Each name's curve, beside a row for each of CHOSEN's choices that it alone leaves out."""
    kept, others = ["2025-03-28", "SNRFOR", "EUR", "MM14"], ["2025-03-27", "SUBLT2", "USD", "CR14"]
    rows = [["Name", "Date", "Tier", "Ccy", "DocClause", "3Y", "5Y"]]
    for i in range(names):
        rows.append([f"N{i}", *kept, 95 + 40 * i, 123 + 45 * i])
        rows += [[f"N{i}", *kept[:j], others[j], *kept[j + 1 :], 200, 300] for j in range(4)]
    return rows


ROWS = "date=2025-03-28; tier=SNRFOR; currency=EUR; doc_clause=MM14"
CHOSEN = f"{DATE}; {ROWS}; spread_type=quoted; name_coupon=100"
PRICED = "index_price=98.95; index_coupon=100; index_maturity=5Y; index_basis=0.02"
INDEXED = f"{CHOSEN}; {PRICED}; recovery_model=krekel"
FINITE = f"{DATE}; names=40; index_bp=123; stressed_recovery=0.2"
TRADED = ["Trade", "Product", "Pool", "Maturity", "Coupon", "Notional", "Attach", "Detach", "K"]
TRADED += ["Model", "Issuer", "Options"]
END, INDEX = "2030-06-20", "index_bp=140; previous_index_bp=133; index_coupon=100"
TABLES |= {
    "composite": composite(5),
    "one_name": composite(1),
    "currencies": [
        ["Date", "Currency", "Tenor", "Zero rate"],
        *(
            [day, currency, tenor, level + slope]
            for day, currency, level in (
                ("2025-03-28", "EUR", 0.02),
                ("2025-03-28", "USD", 0.04),
                ("2025-03-27", "EUR", 0.03),
            )
            for tenor, slope in (("1Y", 0), ("7Y", 0.005))
        ),
    ],
    "par_rates": [["Tenor", "Par rate"], ["6M", 0.043], ["1Y", 0.041], ["5Y", 0.039]],
    "surface": [["Detach", "3Y", "5Y"], [0.03, 0.27, 0.3], [0.07, 0.36, 0.38], [0.15, 0.47, 0.5]],
    "no_coupon": [QUOTED, [*SEPTEMBER[0][:3], None], *SEPTEMBER[1:]],
    "screen": [
        ["Tenor", "Index", "0-3 upfront", "3-7", "7-10", "10-15", "15-30"],
        ["5Y", 31, "20.09%", 64.3, 12.2, 4.8, 2.5],
        ["7Y", 44, "38.1%", 176.9, 36.5, 16.5, 5.9],
    ],
    # Every trade has the same notional, of which a book's margins are shares.
    "trades": [
        TRADED,
        ["Mezz", "Tranche", "All", END, 100, NOTIONAL, 0.07, 0.3, None, "Skew", None, INDEX],
        ["Senior", "Tranche", "All", END, 100, -NOTIONAL, 0.3, 1, None, "RFL", None, None],
        ["Delta", "Index", "All", END, 100, -NOTIONAL, None, None, None, None, None, INDEX],
        ["FTD", "Basket", "Three", "3Y", 250, -NOTIONAL, None, None, 1, "Flat", None, None],
        ["FRN", "Note", "Three", END, 450, NOTIONAL, None, None, 1, "Wu", "N4", "floating=TRUE"],
        ["Hedge", "CDS", "N1", "5Y", 100, NOTIONAL, *[None] * 6],
    ],
    "credit": TABLES["curves"],
    "pools": [
        ["Pool", "Name", "Weight"],
        *(["All", f"N{i}", 1 + i % 2] for i in range(5)),
        *(["Three", f"N{i}", None] for i in range(3)),
    ],
    "models": [
        ["Model", "Type", "Parameter 1", "Parameter 2", "Parameter 3"],
        *(["Skew", "GAUSS", *point, None] for point in TABLES["skew"]),
        ["RFL", "RFL2", *TABLES["rfl2"]],
        ["Flat", "BASKET", 0.3, None, None],
        ["Wu", "NOTE", 0.5, 0.4, None],
    ],
    "stresses": [
        ["Scenario", "Name", "Pool", "Spread factor", "Spread shift", "Correlation shift"]
        + ["Recovery shift", "Rate shift", "Defaulted"],
        ["Crisis", None, None, 2, None, None, -0.1, -0.01, None],
        ["Crisis", None, "Three", None, 25, 0.1, None, None, None],
        ["Default", "N2", *[None] * 6, True],
    ],
    "scenarios": [["Scenario", "Spread factor"]]
    + [[f"Day {i}", round(0.9 + 0.002 * (37 * i % 100), 3)] for i in range(100)],
    "options": [["Option", "Value"], ["valuation_date", "2025-03-28"], ["recovery", 0.35]],
    "names": TABLES["pool"],
    "rate": TABLES["zeros"],
    "formulas": [[250, "=CDS_UPFRONT(A1:A2, 100, 5, 40%, 0.02)"], [90, None]],
}
# Tables that a release returns and its users keep, so that later releases must read them.
SAVED = {
    "implied": ("IMPLIED_CALIBRATE", "$september", 123, *SIMPLE),
    "implied_terms": ("IMPLIED_CALIBRATE", "$screen", None, *SIMPLE, f"{DATE}; running_bp=500"),
    "implied_krekel": ("IMPLIED_CALIBRATE", "$march", 58, *SIMPLE, "recovery_model=krekel"),
}


def single_names():
    for terms in ((), SIMPLE, (*DATED, DATE), ("3Y", 0.25, -0.005, DATE)):
        for credit in (250, [80, 400], "$curves"):
            yield "exact", "CDS_UPFRONT", credit, 100, *terms
            yield "exact", "CDS_SURVIVAL", credit, *terms
        yield "exact", "CDS_SPREAD", -0.02, 500, *terms
    yield "exact", "CDS_SURVIVAL", "$seasoned"


def tranches():
    pools = [
        ("exact", 60, ()),
        ("exact", "$curve", (*SIMPLE, "index_bp=123; stressed_recovery=0.1")),
        ("tranche", 123, (*DATED, DATE)),
        ("tranche", 123, (*SIMPLE, "names=125")),
        ("tranche", "$pool", (*DATED, f"{DATE}; index_bp=110; stressed_recovery=0.1")),
    ]
    for model, params in (("RFL3", "$rfl3"), ("RFL2", "$rfl2"), ("GAUSS", 0.3)):
        for held, credit, terms in pools:
            yield held, f"{model}_SPREAD", *STRIKES, credit, params, *terms
            yield held, f"{model}_UPFRONT", *STRIKES, credit, params, 100, *terms
            yield held, "TRANCHE_LOSS", model, *STRIKES, credit, params, *terms
    for credit in ("$odd_pool", "$curves", [50, 90, 140, 300]):
        for terms in (SIMPLE, (*DATED, DATE)):
            yield "tranche", "GAUSS_UPFRONT", *STRIKES, credit, "$skew", 500, *terms
    yield "tranche", "RFL3_SPREAD", 0.05, [0.15, 1], "$seasoned", "$rfl3", *DATED, DATE
    yield "tranche", "TRANCHE_LOSS", "GAUSS", *STRIKES, "$seasoned", 0.3
    yield "exact", "GAUSS_SPREAD", 0.04, 0.05, 60, "$skew"
    fitted = [*TABLES["rfl2"], 0.15]
    yield "exact", "RFL2_SPREAD", 0.6, 1, 123, fitted, *SIMPLE, "stressed_recovery=fit"
    for model, params, credit, terms in (
        ("RFL3", "$rfl3", 123, ()),
        ("RFL2", "$rfl2", 100, (*SIMPLE, "names=25; index_bp=123; stressed_recovery=0.1")),
        ("GAUSS", "$skew", "$pool", (*DATED, DATE)),
        ("GAUSS", 0.3, "$curves", (*DATED, f"{DATE}; by_name=TRUE")),
        ("RFL3", "$rfl3", "$seasoned", (*SIMPLE, "by_name=TRUE")),
    ):
        yield "risk", "TRANCHE_RISK", model, 0.07, 0.15, credit, params, 100, NOTIONAL, *terms


def calibrations():
    finite = f"names=40; index_bp=58; stressed_recovery=0.2; {DATE}"
    for quotes, credit, terms in (
        ("$september", 123, SIMPLE),
        ("$march", 58, ()),
        ("$march", 50, (*DATED, finite)),
    ):
        yield "implied", "BASE_CORR", quotes, credit, *terms
        yield "implied", "COMPOUND_CORR", quotes, credit, *terms
        yield "tranche", "TRANCHE_FIT", "RFL2", quotes, "$rfl2", credit, *terms
    yield "tranche", "TRANCHE_FIT", "RFL3", "$days", "$rfl3", None, *SIMPLE
    yield "tranche", "TRANCHE_FIT", "GAUSS", "$terms", "$skew", "$pool", *SIMPLE, DATE
    for model in ("RFL3", "RFL2"):
        name, start = f"{model}_CALIBRATE", ",".join(map(str, TABLES[model.lower()]))
        yield "fitted", name, "$september", 123, *SIMPLE
        pulled = f"start={start}; stability=0.01; stressed_recovery=0.3; names=40; index_bp=123"
        yield "fitted", name, "$september", 100, *SIMPLE, pulled
        yield "tied", name, "$march", 58, *DATED, DATE
    yield "tied", "RFL3_CALIBRATE", "$june", 20.5, *SIMPLE
    yield "tied", "RFL2_CALIBRATE", "$march", 58, *SIMPLE, "stressed_recovery=fit"


def baskets():
    for credit, dependence, terms in (
        (100, 0.3, (*SIMPLE, "names=6; covers=2")),
        ([60, 150, 240], 0.5, ()),
        ("$curves", 0.3, (*DATED, f"copula=student; dof=4; {DATE}")),
        (100, 1.5, (*SIMPLE, "names=5; copula=gumbel; outer=1.1; lgd_a=2.65; lgd_b=2.13; shock=C")),
        ([90, 130, 200], 0.8, (*SIMPLE, "copula=clayton; outer=0.2; lgd_sd=0.15")),
        (150, 0.3, (*SIMPLE, "names=4; shock_a=2; shock_b=3; match_cds=TRUE")),
    ):
        basket = (credit, dependence)
        yield "basket", "FTD_SPREAD", *basket, *terms
        yield "basket", "NTD_SPREAD", [[1], [2], [3]], *basket, *terms
        yield "implied", "NTD_IMPLIED", 1, credit, 300, *terms
        yield "risk", "NTD_RISK", 2, *basket, 100, NOTIONAL, *terms
        *market, options = terms or (None, None, None, "")
        # Matching the names' quotes integrates, and the paths inherit that error.
        held = "basket" if "match_cds" in options else "exact"
        yield held, "NTD_SIMULATE", 1, *basket, *market, f"paths=4000; seed=7; {options}"
    yield "basket", "NTD_SPREAD", [2, 3], "$seasoned", 0.3
    yield "basket", "NTD_SPREAD", 2, 100, 0.3, *SIMPLE, "names=20; shock=A"
    yield "basket", "NTD_SPREAD", 2, 100, 0.3, *SIMPLE, "names=20; shock=B"
    yield "implied", "NTD_IMPLIED", 3, 100, 105, *SIMPLE, "names=10"
    yield "risk", "NTD_RISK", 1, "$curves", 0.3, 500, -NOTIONAL, *DATED, f"{DATE}; by_name=TRUE"
    yield "exact", "NTD_SIMULATE", 2, [60, 150, 240], "$matrix"


def notes():
    for k, credit, loading, terms in (
        (1, [350, 200, 120], 0.5, ()),
        (2, 300, -0.4, (70, 0.5, *SIMPLE, "names=5; issuer_recovery=0.2; frequency=4")),
        (1, "$curves", 0.6, (90, 0.3, *DATED, f"{DATE}; frequency=2")),
        (2, "$seasoned", 0.3, (70, 1)),
    ):
        note = (k, credit, loading)
        yield "note", "BCLN_COUPON", *note, *terms
        yield "note", "BCLN_PRICE", *note, 0.08, *terms
        yield "risk", "BCLN_RISK", *note, 0.08, NOTIONAL, *terms
        yield "exact", "BCLN_SIMULATE", *note, *terms
    yield "risk", "BCLN_RISK", 1, "$curves", 0.5, 0.08, NOTIONAL, 70, 0.5, *SIMPLE, "by_name=TRUE"
    yield "exact", "BCLN_SIMULATE", 1, [350, 200], "$matrix", 70, 1, *SIMPLE, "paths=4000; seed=7"


def chosen_rows():
    """The options that choose and convert rows, in each function on names or baskets."""
    terms, basket = ("5Y", 0.4, "$currencies"), ("$composite", 0.3)
    yield "exact", "CDS_UPFRONT", "$composite", 100, *terms, CHOSEN
    yield "exact", "CDS_SURVIVAL", "$composite", *terms, CHOSEN
    yield "exact", "CDS_SPREAD", 0.02, 100, *terms, f"{DATE}; date=2025-03-28; currency=USD"
    yield "basket", "FTD_SPREAD", *basket, *terms, CHOSEN
    yield "basket", "NTD_SPREAD", 2, *basket, *terms, CHOSEN
    yield "implied", "NTD_IMPLIED", 1, "$composite", 800, *terms, CHOSEN
    yield "exact", "NTD_SIMULATE", 1, *basket, *terms, f"{CHOSEN}; paths=4000"
    floater = f"{CHOSEN}; floating=TRUE; accrue=TRUE; funding_bp=30"
    note, issuer = (1, "$composite", 0.5), (70, 0.5)
    yield "note", "BCLN_COUPON", *note, *issuer, *terms, floater
    yield "note", "BCLN_PRICE", *note, 0.05, *issuer, *terms, floater
    yield "exact", "BCLN_SIMULATE", *note, *issuer, *terms, f"{floater}; paths=4000"
    for layout in ("bump=absolute", "by_tenor=TRUE", "by_name=TRUE; bump=relative"):
        yield "risk", "CDS_RISK", "$one_name", 100, NOTIONAL, *terms, f"{CHOSEN}; {layout}"
        yield "risk", "NTD_RISK", 1, *basket, 500, NOTIONAL, *terms, f"{CHOSEN}; {layout}"
        yield "risk", "BCLN_RISK", *note, 0.05, NOTIONAL, *issuer, *terms, f"{floater}; {layout}"
    yield "risk", "CDS_RISK", 250, 500, -NOTIONAL
    for convention in CONVENTIONS:
        yield "exact", "ZERO_CURVE", "$par_rates", "2025-03-28", convention
    yield "exact", "PRICER_READ", "$composite", "credit", f"{DATE}; {ROWS}"
    yield "exact", "PRICER_READ", "$screen", "quotes", "running_bp=500"
    yield "exact", "PRICER_READ", "$zeros", "rate"


def indices():
    """Tranches on a pool that is scaled to its index's quotes."""
    terms, curve = ("5Y", 0.4, "$currencies"), "index_bp=100,130; index_maturity=3Y,5Y"
    by_loss = f"{INDEXED}; interpolation=loss"
    by_spread = INDEXED.replace("index_price=98.95", "index_bp=123")
    for model, params, credit, market in (
        ("RFL3", "$rfl3", "$composite", (*terms, INDEXED)),
        ("RFL2", "$rfl2", "$one_name", (*terms, INDEXED)),
        ("RFL2", "$rfl2", "$curves", (*DATED, f"{DATE}; {curve}; index_coupon=100")),
        ("GAUSS", "$surface", "$one_name", (*terms, by_loss)),
        ("GAUSS", "$surface", 90, (4, 0.4, 0.02)),
        ("IMPLIED", "$implied", 123, SIMPLE),
        ("IMPLIED", "$implied", "$one_name", (*terms, INDEXED)),
        ("IMPLIED", "$implied", 100, (*SIMPLE, FINITE)),
        ("IMPLIED", "$implied_terms", "$pool", (6, 0.4, 0.0175, DATE)),
        ("IMPLIED", "$implied_krekel", 58, SIMPLE),
    ):
        yield "tranche", f"{model}_SPREAD", *STRIKES, credit, params, *market
        yield "tranche", f"{model}_UPFRONT", *STRIKES, credit, params, 100, *market
        yield "tranche", "TRANCHE_LOSS", model, *STRIKES, credit, params, *market
        market = [by_spread if each in (INDEXED, by_loss) else each for each in market]
        yield "risk", "TRANCHE_RISK", model, 0.03, 0.07, credit, params, 100, NOTIONAL, *market
    trade = ("GAUSS", 0.04, 0.1, "$composite", "$skew", 100, NOTIONAL, *terms)
    for layout in ("by_strike=TRUE", "by_tenor=TRUE", "by_name=TRUE; bump=relative"):
        yield "risk", "TRANCHE_RISK", *trade, f"{by_loss}; {layout}"
    yield "implied", "BASE_CORR_MAP", "$skew", "$one_name", "$composite", *terms, by_loss
    yield "implied", "BASE_CORR_MAP", "$surface", 100, 160, *SIMPLE, f"{FINITE}; mapping=atm"

    quoted, options = ("$no_coupon", "$one_name", *terms), f"{INDEXED}; running_bp=500"
    yield "implied", "BASE_CORR", *quoted, f"{options}; interpolation=loss"
    yield "implied", "BASE_CORR", "$screen", None, *SIMPLE, "running_bp=500"
    yield "implied", "COMPOUND_CORR", *quoted, options
    fit = ("$no_coupon", "$skew", "$one_name", *terms, f"{options}; interpolation=loss")
    yield "tranche", "TRANCHE_FIT", "GAUSS", *fit
    yield "tranche", "TRANCHE_FIT", "RFL2", "$september", "$rfl2", 123, *SIMPLE, "shape=falling"
    yield "tranche", "TRANCHE_FIT", "IMPLIED", "$september", "$implied", 130, *SIMPLE
    freed = "shape=falling; stressed_recovery=fit; index_basis=fit"
    for name in ("RFL3_CALIBRATE", "RFL2_CALIBRATE"):
        yield "fitted", name, *quoted, f"{options}; shape=falling"
        yield "fitted", name, "$march", 58, *SIMPLE, freed
    finite = "names=125; index_bp=58; stressed_recovery=0.1; index_basis=-0.008"
    for market in ((*quoted, options), ("$march", 50, *SIMPLE, finite)):
        yield "fitted", "IMPLIED_CALIBRATE", *market
        yield "tranche", "TRANCHE_BOUNDS", [0.04, 0.22], [0.07, 1], market[0], 500, *market[1:]
    for call in SAVED.values():
        yield "fitted", *call


def books():
    for credit, market in (
        ("$credit", (0.4, "$zeros", DATE)),
        ("$composite", (None, "$currencies", CHOSEN)),
    ):
        book, (*rates, options) = ("$trades", credit, "$pools", "$models"), market
        yield "book", "BOOK_RISK", *book, *market
        yield "book", "BOOK_RISK", *book, *rates, f"{options}; by_name=TRUE; bump=absolute"
        yield "book", "BOOK_SCENARIOS", *book, "$stresses", *market
    later = [[*TABLES["credit"][0], "Defaulted"]]
    later += [[n, a + 5, b + 7, c + 9, 0.35, n == "N3"] for n, a, b, c, _ in TABLES["credit"][1:]]
    models = [[*row[:3], row[3] + 0.02, None] for row in TABLES["models"][1:4]]
    models = [TABLES["models"][0], *models, *TABLES["models"][4:]]
    days, book = f"{DATE}; previous_date=2025-03-27", ("BOOK_EXPLAIN", "$trades", "$pools")
    yield "book", *book, "$credit", later, "$models", models, 0.4, 0.02, "$zeros", days
    chosen = (
        f"{days}; tier=SNRFOR; currency=EUR; doc_clause=MM14; spread_type=quoted; name_coupon=100"
    )
    yield "book", *book, "$composite", "$composite", "$models", "$models", 0.4, 0.02, None, chosen


def spellings():
    for credit in (
        "120bp",
        "1.2%",
        "1.036,23",
        [[120], ["240"], [None]],
        [["Ticker", "CDS", "RR"], ["A", 120, "25%"], ["B", "240", None]],
        [["Sector", " ISSUER ", "Rating", "Spread [bp]"], ["Autos", "A", "BB", 120]],
        [["Entity", "Bid", "Ask"], ["A", 118, 122], ["B", 230, 250]],
        [["Name", "Spread (%)", "Recovery (%)"], ["A", 1.2, 25], ["B", 2.4, 40]],
        [["Name", "5Y Spread", "1Y Spread"], ["A", 120, 60], ["B", 240, None]],
        [["Name", "A", "B"], ["Spread", 120, 240], ["Recovery rate", 0.25, 0.4]],
        [["Our names", None], [None, None], ["Name", "Spread"], ["A", 120], ["Source: us", None]],
        [["Name", "Spread", "Notional", "Default"], ["A", 120, 5e6, "no"], ["B", None, 5e6, "X"]],
        [["6M", "18M", "5Y"], [40, 70, 120]],
    ):
        yield "exact", "CDS_SURVIVAL", credit, 4
    for rate in (
        "3%",
        [[5, 0.03], [1, 0.02]],
        [["ON", 0.01], ["2W", 0.012], ["1Y6M", 0.02], ["7Y", 0.03]],
        [["Date", "Zero rate (%)"], ["2026-03-28", 2.1], ["2031-03-28", 3.2]],
    ):
        yield "exact", "CDS_UPFRONT", 250, "1%", "5Y", "40%", rate, DATE
    for maturity, options in (
        (47654, [["valuation_date", 45744]]),
        ("20-Jun-30", "Valuation Date = 28/03/2025"),
        ("June 20, 2030", [["Option", "Value"], ["valuation_date", "20250328"]]),
        ("1Y6M", "valuation_date="),
    ):
        yield "exact", "CDS_UPFRONT", 250, 100, maturity, None, None, options
    for quotes in (
        [["Tranche", "UF", "Running"], ["Equity (0-3%)", "28.4%", 100], ["3% - 6%", "-", 210]],
        [["Lower", "Upper", "Upfront (%)", "Spread [bp]"], [0, 3, 28.4, 100], [3, 6, 0, 210]],
        [["Tranche", "PUF", "Coupon", "Spread"], ["0–3", 0.284, 100, None], ["3–6", "", "", 210]],
        [["Tranche", "Upfront Bid", "Upfront Ask", "Coupon"], ["0-3%", "28%", "28.8%", 100]],
        [["Tranche", "Spread Bid", "Spread Ask", "Dealer"], ["3-6%", 205, 215, "North"]],
        [["Attachment", 0, 0.03], ["Detachment", 0.03, 0.06], ["Par spread", 900, 210]],
        [["Tranche", "7Y Spread", "Ref spread", "As of"], ["3-6%", 310, 75, "2025-03-28"]],
        [["Close", *[None] * 3], QUOTED, [None, None, "%", "bp"], ["0%", "3%", 28.4, 100]],
    ):
        yield "tranche", "TRANCHE_FIT", "gauss", quotes, 0.45, 58
    yield "exact", "PRICER_ERROR", 47.6
    yield "prose", "PRICER_ERROR", "#VALUE!"
    yield "prose", "PRICER_VERSION"


def refusals():
    for call in (
        ("CDS_SURVIVAL", 0.012),
        ("CDS_SURVIVAL", 120, "#N/A"),
        ("CDS_SURVIVAL", 120, "2030-06-20"),
        ("CDS_SURVIVAL", [["Name", "Spread", "Recovry"], ["A", 120, 0.3]]),
        ("CDS_UPFRONT", [120, None, 240], 100),
        ("CDS_UPFRONT", 120, 100, *SIMPLE, "valuation_date=03/04/2008"),
        ("GAUSS_SPREAD", 3, 6, 60, 0.3),
        ("GAUSS_SPREAD", 0.06, 0.03, 60, 0.3),
        ("GAUSS_SPREAD", 0, 0.03, 60, 0.3, *SIMPLE, "colour=red"),
        ("RFL3_SPREAD", 0, 0.03, 60, "$rfl2"),
        ("BASE_CORR", [QUOTED, [0, 0.03, 0.99, 500]], 20),
        ("RFL2_CALIBRATE", [QUOTED, *MARCH, MARCH[0]], 58),
        ("FTD_SPREAD", 100, 0.3, 5, 40),
        ("FTD_SPREAD", [100, 200], 0.3, *SIMPLE, "dof=4"),
        ("NTD_SPREAD", 3, [100, 200], 0.3),
        ("NTD_IMPLIED", 1, [100, 200], 5000),
        ("BCLN_COUPON", 1, [100, 200], 1.5),
    ):
        yield "refused", *call


def workbook_calls():
    """In the VBA's order: model, quotes, day, terms, options, start, stability, 1904, corner."""
    blank, corner = [["names", None], ["stressed_recovery", None]], (26, 2)
    start = [*TABLES["rfl2"], None]
    for model, quotes, day, *rest in (
        ("RFL3", "$days", 39707, blank, [*TABLES["rfl3"], None], None, False),
        ("RFL2", "$days", None, blank, start, 1, False),
        ("RFL2", "$days_1904", 38245, [["stressed_recovery", 0.3]], start, None, True),
        ("RFL2", "$days", 39707, [["stressed_recovery", "fit"]], [1, 0.5, -2, 0.3], 0.1, False),
    ):
        yield "fitted", "calibrate_v1", model, quotes, day, *SIMPLE, *rest, *corner
    yield "refused", "calibrate_v1", "RFL2", "$days", 39708, *SIMPLE
    dated = (46192, 0.4, 0.02, [["valuation_date", 44282]])
    yield "exact", "call_1904_v1", "CDS_UPFRONT", [[250], [90]], 100, *dated
    yield "refused", "call_1904_v1", "CDS_SURVIVAL", 120, 5, 40
    yield "exact", "call_1904_v1", "ZERO_CURVE", "$par_rates", 44282, "SOFR"


def format_2_calls():
    """In the VBA's order. A fit's last arguments are options, start, stability and 1904."""
    for part in ("terms", "strip", "quotes"):
        yield "exact", "screen_v2", part, "$screen", None, "7Y", 500, False, 23, 18
        yield "exact", "screen_v2", part, "$days", 38245, 5, None, True, 23, 18
    yield "refused", "screen_v2", "terms", "$days", 39708
    freed = [["shape", "falling"], ["stressed_recovery", "fit"], ["index_basis", "fit"]]
    dated = [["valuation_date", "2025-03-28"], ["index_bp", "58"], ["index_coupon", 100]]
    for model, quotes, credit, *rest in (
        ("RFL3", "$september", 123, [["names", None]], None, None, False),
        ("RFL3", "$march", "$curve", [*dated, *freed], None, None, False),
        ("RFL2", "$march", 58, [["valuation_date", 44282], *freed], [1, 0.5, -2, 0.2, 0], 1, True),
        ("IMPLIED", "$march", "$curve", dated, "$implied", None, False),
    ):
        yield "fitted", "calibrate_v2", model, quotes, credit, *SIMPLE, *rest
    yield "refused", "calibrate_v2", "RFL2", "$march", None


GROUPS = (single_names, tranches, calibrations, baskets, notes, spellings, refusals, workbook_calls)
GROUPS += (chosen_rows, indices, books, format_2_calls)

# Each table becomes <name>.csv, a sheet of that name in tables.xlsx, and the range that a book's
# workbook would name it by in ranges.xlsx.
FILES = ("september", "days", "names", "no_coupon", "screen", "one_name", "currencies", "formulas")
FILES += ("trades", "credit", "pools", "models", "scenarios", "options", "rate")
COMMAND_LINES = (
    "calibrate september.csv --index 123 --rate 1.75% --json",
    "calibrate days.csv --rate 1.75% --each-date --json",
    "calibrate tables.xlsx --sheet september --credit tables.xlsx --credit-sheet names --index 123"
    " --model rfl2 --start 1.1,0.5,-1.7 --stability 1 --json",
    "calibrate september.csv --model RFL2 --index 123 --maturity 5Y --recovery 35% --rate 0.02"
    " --valuation-date 2008-09-16 --names 40 --stressed-recovery 0.3 --json",
    "calibrate september.csv --model rfl2 --index 123 --rate 1.75%",
    "calibrate days.csv --date 2008-09-16 --rate 1.75% --shape falling --stressed-recovery fit"
    " --index-basis fit --json",
    "calibrate no_coupon.csv --model rfl2 --credit one_name.csv --rate tables.xlsx"
    " --rate-sheet currencies --valuation-date 2025-03-28 --date 2025-03-28 --currency EUR"
    " --tier SNRFOR --doc-clause MM14 --spread-type quoted --name-coupon 100 --index-price 98.95"
    " --index-coupon 100 --index-maturity 5Y --recovery-model krekel --running-bp 500 --json",
    "calibrate screen.csv --model implied --running-bp 500 --rate rate.csv --json",
    "calibrate september.csv --model implied --index 123 --rate 1.75%",
    "calibrate days.csv --model implied",
    "book . --out results.xlsx",
    "book tables.xlsx --scenarios scenarios.csv --recovery 40% --rate 3%"
    " --valuation-date 2025-03-31 --force --out results.xlsx",
    "book ranges.xlsx --valuation-date 2030-09-02 --out results.xlsx",
    "book . --out tables.xlsx",
    "book absent",
    "cell tables.xlsx formulas!B1",
    "cell tables.xlsx formulas!A1",
    "calibrate september.csv",
    "calibrate september.csv --index 123 --model gauss",
    "calibrate september.csv --index 123 --plot days.csv --force",
    "calibrate absent.csv",
    "calibrate",
    "demo --out days.csv",
    "workbook --out days.csv",
    "doctor absent.xlsm",
    "colour",
    "--colour",
)
