"""Seeded books: trades, credit, pools, models and scenarios."""

_PRODUCTS = ("Tranche", "Tranche", "Index", "Basket", "Note", "CDS", "CDS")
_OPTIONS = {
    "Tranche": "|||index_bp=58; index_coupon=100",
    "Index": "|index_bp=61; index_coupon=100|bump=relative",
    "Basket": "||copula=student; dof=5",
    "Note": "|floating=TRUE; frequency=4",
    "CDS": "",
}
_TRANCHE_MODELS = (
    [["GAUSS", 0.3]],
    [["GAUSS", 0.03, 0.25], ["GAUSS", 0.07, 0.35], ["GAUSS", 0.15, 0.5]],
    [["GAUSS", y, k, c] for y in ("3Y", "5Y") for k, c in ((0.03, 0.25), (0.15, 0.45))],
    [["RFL2", 0.9, 0.4, -2.0]],
    [["RFL3", 1.2, 0.46, 0.4, -3.0, -2.5]],
)
_REMARKS = {
    "Counterparty|Trader|Comment|Sector|Strategy": "North|South|East",
    "Trade date|Booking date": "2022-06-01|2025-01-15",
    "Currency|Ccy": "USD",
    "Side|Buyer/Seller|Status": "Buy|Sell|Protection Seller",
}


def book(d):
    names = d.names(4, 5)
    tables = {
        "trades": _trades(d, names),
        "credit": _credit(d, names),
        "pools": _pools(d, names),
        "models": _models(d),
    }
    if d.odds(0.6):
        tables["scenarios"] = _scenarios(d, names)
    for name in d.sample(list(tables), 2):
        tables[name] = d.cluttered(tables[name], f"Desk {name}", may_turn=False)
    options = {"valuation_date": "2025-03-28"} if d.odds(0.9) else {}
    return tables | {"recovery": d.choice((None, 0.35)), "rate": 0.04, "options": options}


def _remarks(d, count):
    headings = d.choice(list(_REMARKS))
    return [[d.one(headings), *(d.one(_REMARKS[headings]) for _ in range(count))]] * d.odds(0.25)


def _trades(d, names):
    products = d.choices(_PRODUCTS, k=d.randint(1, 3))

    def cells(**of):
        return [of.get(product) for product in products]

    pools = cells(Tranche="IG", Index="ig", Basket="Three", Note="Three", CDS=d.choice(names))
    strikes, (attach, detach) = d.unit("fraction"), d.choice(((0, 0.03), (0.03, 0.07)))
    coupons = d.choices((100, 100, 100, 500, 500, 250, 25, 0, 5), k=len(products))
    notionals = [d.choice((-5, -1, 2, 10)) * 10**6 for _ in products]
    columns = [
        [d.heading("Trade|Trade ID|Deal"), *(f"T{i + 1}" for i in range(len(products)))],
        [d.heading("Product|Product type"), *map(d.choice((str, str, str.lower)), products)],
        [d.heading("Pool|Underlying|Pool or name"), *pools],
        [d.heading("Maturity|Maturity date"), *d.terms(d.choices((3, 5), k=len(products)))],
        d.column("Coupon|Running", "bp", coupons),
        [d.heading("Notional|Nominal"), *map(d.choice((float, float, "{:,}".format)), notionals)],
        strikes(d.heading("Attach|Attachment"), cells(Tranche=attach)),
        strikes(d.heading("Detach|Detachment"), cells(Tranche=detach)),
        ["K", *cells(Basket=1.0, Note=2.0)],
        ["Model", *cells(Tranche="Skew", Basket="Flat", Note="Linked")],
        ["Issuer", *cells(Note=d.choice((None, names[-1])))],
        ["Options", *(d.one(_OPTIONS[product]) or None for product in products)],
    ]
    columns = [c for c in columns if any(cell is not None for cell in c[1:]) or d.odds(0.3)]
    return d.table(columns + _remarks(d, len(products)), 0.05)


def _credit(d, names):
    spreads = [d.randint(30, 400) for _ in names]
    columns = [["Name", *names], ["5Y", *map(d.number, spreads)]]
    columns += [["3Y", *(d.number(0.75 * each) for each in spreads)]] * d.odds(0.3)
    columns += [["Recovery", *(d.number(d.choice((0.4, 0.3))) for _ in names)]] * d.odds(0.4)
    columns += [["Defaulted", *(i == 3 for i in range(len(names)))]] * d.odds(0.1)
    return d.table(columns, 0.1)


def _pools(d, names):
    members = [*names, *names[:3]]
    columns = [
        [d.heading("Pool|Pool name"), *["IG"] * len(names), *["Three"] * 3],
        [d.heading("Name|Entity|Reference entity"), *map(d.choice((str, str.upper)), members)],
    ]
    if d.odds(0.35):
        weights = [d.randint(1, 4) / 10 for _ in names] + [None] * 3
        columns.append(d.column("Weight|Wgt|Index weight", "fraction", weights))
    return d.table(columns + _remarks(d, len(members)) * d.odds(0.4), 0.05)


def _models(d):
    rows = [["Skew", *row] for row in d.choice(_TRANCHE_MODELS)]
    if d.odds(0.3):
        rows[1:] = [[None, None, *row[2:]] for row in rows[1:]]
    rows += [["Flat", "BASKET", 0.4], ["Linked", "NOTE", 0.6, *[0.5] * d.odds(0.5)]]
    width, form = max(map(len, rows)), d.one("Parameter {}|P{}|Value {}")
    header = [d.heading("Model|Label|Model name"), d.heading("Type|Model type")]
    header += [form.format(j + 1) for j in range(width - 2)]
    return [header, *([*map(d.number, row), *[None] * (width - len(row))] for row in rows)]


def _scenarios(d, names):
    count = d.randint(1, 3)
    scopes = d.choices(((None, None), (None, "IG"), (names[0], None)), k=count)

    def moves(*values):
        return d.choices((*values, None), (*[3] * len(values), 1), k=count)

    columns = [
        [d.heading("Spread factor|Spread multiplier"), *map(d.number, moves(0.9, 1.1, 2))],
        d.column("Spread shift|Spread bump", "bp", moves(-10, 25, 100)),
        d.column(
            "Correlation shift|Corr shift", "fraction", [None if n else 0.05 for n, _ in scopes]
        ),
        d.column("Recovery shift", "fraction", moves(-0.1, 0.05)),
        d.column("Rate shift|Rates shift", "fraction", moves(-0.01, 0.02)),
        [d.heading("Defaulted|Default"), *(name and d.choice((True, "Y")) for name, _ in scopes)],
    ]
    labels = [d.heading("Scenario|Scenario name"), *(d.one("Crisis|Rally|Day 3") for _ in scopes)]
    where = [["Name", *(name for name, _ in scopes)], ["Pool", *(pool for _, pool in scopes)]]
    return d.table([labels, *where, *d.sample(columns, d.randint(1, 3))], 0.05)
