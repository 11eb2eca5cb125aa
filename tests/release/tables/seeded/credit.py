"""Seeded tables of names and their spreads. Each layout returns rows and options."""

_NAME = "Name|Ticker|Entity|Issuer|Reference Entity|Company|Short Name|Obligor|Borrower"
_SPREAD = (
    "Spread|CDS|Par spread|CDS Spread|5Y Spread|Mid|Quoted spread|Conventional Spread|Level|"
    "PX_LAST|Premium|Spread 5y|ParSpreadMid"
)
_TENOR = "Tenor|Term|Maturity|Years|Pillar|Horizon"
_DATE = "Date|As of|Trade date|COB|Business date"
_YEARS = (0.5, 1, 2, 3, 5, 7, 10)


def credit(d):
    layout = d.choice((_list, _flat, _flat, _wide, _wide, _wide, _long, _long, *_RARER))
    rows, options = layout(d)
    if d.odds(0.08):
        options |= {"spread_type": d.one("quoted|quoted|par"), "name_coupon": d.choice((100, 500))}
    if d.odds(0.2):
        options["valuation_date"] = "2025-03-28"
    table = rows if layout is _list else d.cluttered(rows, "CDS spreads")
    return {"table": table, "recovery": d.choice((None, None, 0.4, 0.25)), "options": options}


def _curve(d, years):
    """A sound name's spreads rise, and a distressed one's fall."""
    level, slope = (d.uniform(1500, 7000), -0.2) if d.odds(0.06) else (d.uniform(20, 450), 0.35)
    digits = d.choice((0, 0, 1))
    return [round(level * (each / 5) ** slope, digits) for each in years]


def _spreads(d, count):
    return [_curve(d, [5])[0] for _ in range(count)]


def _terms(d, count, repeats=1):
    """Some of the columns that describe a name."""
    columns, recoveries = [], [d.choice((0.4, 0.4, 0.4, 0.25, 0.35, 0.2)) for _ in range(count)]
    if d.odds(0.45):
        heading = "Recovery|RR|Recovery rate|Rec|Assumed recovery|cdsrealrecovery|RecoveryRate"
        columns.append(
            d.column(heading, "fraction", [d.odds(0.95) and r or None for r in recoveries])
        )
    elif d.odds(0.12):
        columns.append(d.column("LGD|Loss given default", "fraction", [1 - r for r in recoveries]))
    if d.odds(0.25):
        scale = d.choice((1, 0.01, 1e6))
        heading = d.heading("Weight|Notional|Nominal|Exposure|Index weight|Wgt|Notional (mm)")
        columns.append([heading, *(d.number(scale * d.randint(1, 20)) for _ in range(count))])
    if d.odds(0.12):
        yes, no = d.choice(((True, False), ("Y", "N"), ("X", None), (1.0, 0.0), ("yes", None)))
        marks = [yes if i == count - 1 else no for i in range(count)]
        columns.append([d.heading("Defaulted|Default|In default|Credit event"), *marks])
    if d.odds(0.08):
        columns.append([d.heading("Coupon|Running"), *d.choices((100.0, 500.0), k=count)])
    return [[heading, *_each(cells, repeats)] for heading, *cells in columns]


def _each(cells, repeats):
    return [cell for cell in cells for _ in range(repeats)]


def _list(d):
    cells = d.unit("bp")("", _spreads(d, d.randint(2, 8)))[1:]
    shapes = (
        [cells],
        [[c] for c in cells],
        [list(r) for r in zip(d.names(8, 8), cells, strict=False)],
    )
    return d.choice(shapes), {}


def _flat(d):
    names = d.names()
    spreads = _spreads(d, len(names))
    columns = [[d.heading(_NAME), *names]] * d.odds(0.9)
    if d.odds(0.15):
        bid, ask = d.one("Bid,Ask|Bid,Offer|Spread Bid,Spread Ask|5Y Bid,5Y Ask").split(",")
        columns += [[bid, *spreads], [ask, *(each + 4 for each in spreads)]]
    else:
        columns.append(d.column(_SPREAD, "bp", spreads))
    if d.odds(0.08):
        columns.append([d.heading(_TENOR), *d.terms(d.choices((5, 5, 5, 3), k=len(names)))])
    if d.odds(0.05):
        columns.append(["Type", *[d.one("Quoted|Par|Conventional")] * len(names)])
    rows = d.table(columns + _terms(d, len(names)), 0.45)
    if d.odds(0.02):
        rows.append([d.one("Total|Average"), *rows[-1][1:]])
    return rows, {"name_coupon": "column"} if "Coupon" in rows[0] else {}


def _tenor_columns(d, count, years):
    unit, form = d.unit("bp"), d.heading("{}|{}|Spread{}|{} Spread|CDS {}|{} Mid|Quoted {}")
    curves = [[s if d.odds(0.96) else None for s in _curve(d, years)] for _ in range(count)]
    return [unit(form.format(d.tenor(y)), [c[j] for c in curves]) for j, y in enumerate(years)]


def _wide(d):
    names, years = d.names(1), d.some(_YEARS, 1, 5)
    columns = _tenor_columns(d, len(names), years)
    if d.odds(0.08):
        columns = [[float(y), *column[1:]] for y, column in zip(years, columns, strict=True)]
    return d.table([[d.heading(_NAME), *names], *columns, *_terms(d, len(names))]), {}


def _long(d):
    names, years = d.names(1, 3), d.some(_YEARS[1:])
    columns = [[d.heading(_NAME), *_each(names, len(years))]] * (len(names) > 1 or d.odds(0.3))
    if d.odds(0.08):
        columns += [
            ["Tenor", *map(float, years * len(names))],
            ["Unit", *_each(["YR"] * len(names), len(years))],
        ]
    else:
        columns.append([d.heading(_TENOR), *d.terms(years) * len(names)])
    columns.append(d.column(_SPREAD, "bp", [s for _ in names for s in _curve(d, years)]))
    header, *body = d.table(columns + _terms(d, len(names), len(years)))
    return [header, *(d.sample(body, len(body)) if d.odds(0.2) else body)], {}


def _names_across(d):
    names, years = d.names(2, 4), d.some(_YEARS)
    curves = [[name, *map(d.number, _curve(d, years))] for name in names]
    return d.table([[d.heading(_TENOR), *d.terms(years)], *curves], 0), {}


def _history(d):
    names, days = d.names(1, 4), [d.day(back) for back in range(d.randint(2, 4))]
    if d.odds(0.6):
        columns = [[name, *map(d.number, _spreads(d, len(days)))] for name in names]
    else:
        columns = _tenor_columns(d, len(days), d.some(_YEARS))
    rows = d.table([[d.heading(_DATE), *days], *columns], 0)
    if d.odds(0.15):
        rows = [
            [None, *rows[0][1:]],
            ["Date", *[d.one("PX_LAST|Spread")] * len(columns)],
            *rows[1:],
        ]
    return rows, {d.one("date|valuation_date"): "2025-03-27"} if d.odds(0.9) else {}


def _composite(d):
    names = d.names(2, 4)
    kinds = {
        "date": (_DATE, d.day(), d.day(1), "2025-03-28"),
        "tier": ("Tier|Seniority", "SNRFOR", "SUBLT2", "SNRFOR"),
        "currency": ("Ccy|Currency", "USD", "EUR", "eur"),
        "doc_clause": ("DocClause|Restructuring|Doc Clause", "XR14", "MM14", "XR14"),
    }
    varied, columns = d.choice(list(kinds)), [[d.heading(_NAME), *_each(names, 2)]]
    for key, (heading, first, second, _) in kinds.items():
        if key == varied or d.odds(0.6):
            cells = [first, second if key == varied else first] * len(names)
            columns.append([d.heading(heading), *cells])
    columns += _tenor_columns(d, 2 * len(names), d.some(_YEARS, 1)) + _terms(d, len(names), 2)
    return d.table(columns), {varied: kinds[varied][3]} if d.odds(0.9) else {}


def _run(d):
    """Two-way cells, or two header rows."""
    names, years = d.names(), d.some(_YEARS, 1, 3)
    tenors, curves = [d.tenor(y) for y in years], {name: _curve(d, years) for name in names}
    style = d.one("two-way|sides|units|above")
    if style == "two-way":
        form = d.one("{:g}/{:g}|{:g} / {:g}")
        body = [[name, *(form.format(s, s + 5) for s in own)] for name, own in curves.items()]
        return [[d.heading(_NAME), *tenors], *body], {}
    if style == "sides":
        above = [cell for tenor in tenors for cell in (tenor, tenor if d.odds(0.3) else None)]
        body = [[name, *(s + w for s in own for w in (0, 6))] for name, own in curves.items()]
        return [[None, *above], ["Name", *["Bid", "Ask"] * len(years)], *body], {}
    body = [[name, *own] for name, own in curves.items()]
    if style == "units":
        return [["Name", *tenors], [None, *[d.one("bp|(bps)")] * len(years)], *body], {}
    return [[None, *[d.one("Spread|CDS|Mid|PD")] * len(years)], ["Name", *tenors], *body], {}


_RARER = (_names_across, _history, _composite, _run)
