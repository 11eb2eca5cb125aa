"""Seeded curves of rates, base correlations and correlation matrices."""

import math

from tests.release.tables.seeded.draw import DAY

_YEARS = (0.25, 0.5, 1, 2, 3, 5, 7, 10, 30)
_TENOR = "Tenor|Term|Maturity|Years|Pillar"
_ZERO = (
    "Zero rate|Rate|Zero|Spot rate|Yield|Zero rate (annual)|Zero rate, semi-annual|Mid|SOFR|"
    "Continuous rate|Discount rate|Swap rate|Forward"
)
_PAR = "Par rate|Rate|Swap rate|OIS|Mid|Quote|Par yield|SOFR swap|Zero rate"


def rate(d):
    rows, options = _curve(d, _ZERO, 0.2)
    if d.odds(0.3):
        options["valuation_date"] = "2025-03-28"
    return {"table": rows, "options": options}


def par_rates(d):
    return {"table": _curve(d, _PAR, 0.02)[0], "day": DAY.date() if d.odds(0.8) else None}


def _curve(d, headings, factors):
    years, level = d.some(_YEARS, 2, 6), d.choice((-0.004, 0.005, 0.02, 0.03, 0.04, 0.05))

    def rates():
        return [round(level + 0.002 * math.log(1 + y) + d.gauss(0, 5e-4), 4) for y in years]

    layout, options = d.one("down|down|down|down|bare|across|stacked"), {}
    terms = d.terms(years) if years[0] >= 1 else list(map(d.choice((d.tenor, float)), years))
    if d.odds(0.1) and years[0] < 1:
        terms[0] = d.one("ON|1D|1W|2W")
    if layout == "bare":
        rows = list(zip(terms, d.unit("fraction")("", rates())[1:], strict=True))
        return list(zip(*rows, strict=True)) if d.odds(0.2) else rows, options
    columns = [[d.heading(_TENOR), *terms]]
    if layout == "across":
        days, unit = range(d.randint(1, 3)), d.unit("fraction")
        by_tenor = zip(years, zip(*(rates() for _ in days), strict=True), strict=True)
        columns = [["Date", *map(d.day, days)], *(unit(d.tenor(y), own) for y, own in by_tenor)]
        options = {"date": "2025-03-28"}
    elif layout == "stacked":
        key, heading, pair = d.choice(
            (("date", "Date", (d.day(), d.day(1))), ("currency", "Currency", ("USD", "EUR")))
        )
        columns = [[heading, *(each for each in pair for _ in years)], columns[0] + terms]
        columns.append(d.column(headings, "fraction", rates() + rates()))
        options = {key: "2025-03-28" if key == "date" else "EUR"}
    elif d.odds(factors):
        figures = [round(math.exp(-r * y), 5) for r, y in zip(rates(), years, strict=True)]
        columns.append([d.heading("Discount factor|DF|Discount"), *map(d.number, figures)])
        columns += [d.column("Zero rate", "fraction", rates())] * d.odds(0.2)
    elif d.odds(0.1):
        unit, bids = d.unit("fraction"), rates()
        columns += [unit("Bid", bids), unit("Ask", [bid + 2e-4 for bid in bids])]
    else:
        columns.append(d.column(headings, "fraction", rates()))
        if d.odds(0.12):
            kinds = d.one("Deposit,Swap|M,S|Zero,Zero|OIS,OIS").split(",")
            columns.insert(0, [d.one("Type|Instrument"), *(kinds[y >= 1] for y in years)])
    return d.cluttered(d.table(columns, 0.15), "USD curve"), options


def correlations(d):
    strikes = [each / 100 for each in d.some((3, 6, 7, 9, 12, 15, 22, 30), 2, 5)]
    years, layout = d.some((3, 5, 7, 10), 2, 3), d.one("curve|curve|across|long")

    def skew():
        start = d.uniform(0.15, 0.5)
        return [round(start + 0.07 * i, 3) for i in range(len(strikes))]

    detach, value = "Detachment|Detach|Strike|K|Upper", "Correlation|Base correlation|Corr|Rho"
    if layout == "across":
        unit = d.unit("fraction")
        columns = [
            d.column(detach, "fraction", strikes),
            *(unit(d.tenor(y), skew()) for y in years),
        ]
    else:
        years = years if layout == "long" else [5]
        columns = [[d.heading("Maturity|Tenor"), *d.terms([y for y in years for _ in strikes])]]
        columns = columns * (layout == "long") + [
            d.column(detach, "fraction", strikes * len(years)),
            d.column(value, "fraction", [each for _ in years for each in skew()]),
        ]
    if layout != "across" and d.odds(0.25):
        rows = [column[1:] for column in columns]
        return {"table": rows if d.odds(0.2) else list(zip(*rows, strict=True))}
    return {"table": d.cluttered(d.table(columns, 0.15), "Base correlations")}


def matrix(d):
    names, issuer = d.names(2, 4), d.odds(0.3)
    labels = d.sample(names + ["Bank"] * issuer, len(names) + issuer)
    loadings, suffix = [d.randint(3, 9) / 10 for _ in labels], d.one("||||%")
    shape = d.one("lower|upper") if d.odds(0.1) else "full"
    rows = [
        [
            None
            if shape == ("lower" if j > i else "upper") and i != j
            else d.number((1 if i == j else a * b) * (100 if suffix else 1), suffix)
            for j, b in enumerate(loadings)
        ]
        for i, a in enumerate(loadings)
    ]
    edges, labels = (
        d.one("both|both|both|top|side|none"),
        list(map(d.choice((str, str.upper)), labels)),
    )
    if edges in ("both", "side"):
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    if edges in ("both", "top"):
        rows.insert(0, [d.choice((None, "Name"))] * (edges == "both") + labels)
    return {"table": rows, "names": names, "issuer": issuer}
