"""Seeded tables of tranche quotes. Each layout returns rows and options."""

from typing import NamedTuple

_STRUCTURES = (
    (0, 3, 6, 9, 12, 22),
    (0, 3, 7, 10, 15, 30),
    (0, 3, 6, 12, 100),
    (0, 3, 7, 15, 100),
    (0, 15, 25, 35, 100),
)
_UPFRONT = "Upfront|UF|PUF|Points|Upfront fee|Upfront Mid|Points upfront|Up-front"
_SPREAD = "Spread|Spread|Running|Running spread|Par spread|Premium|Market spread"
_COUPON = "Coupon|Running|Spread|Fixed coupon|Cpn|Running coupon"
_INDEX = "Index|Ref|Index spread|Index Ref Level|Ref spread|Index level"


class _Tranche(NamedTuple):
    attach: int
    detach: int
    upfront: float | None
    spread: float


def quotes(d):
    rows, options = d.choice((_rows, _rows, _rows, _rows, _sided, _paper, _tenors, _screen))(d)
    if d.odds(0.3):
        options["valuation_date"] = "2025-03-28"
    return {"table": d.cluttered(rows, "Tranche quotes"), "options": options}


def _market(d):
    """A function that draws one day's tranches, of which the same ones always have upfronts."""
    strikes = d.choice(_STRUCTURES)[: d.randint(3, 6)]
    upfronts, coupon = d.choice((0, 1, 1, 1, 2, 9, 9)), d.choice((100.0, 500.0))

    def strip():
        upfront, spread = d.uniform(0.2, 0.6), d.uniform(900, 1800)
        for i, pair in enumerate(zip(strikes, strikes[1:], strict=False)):
            quote = (round(upfront, 4), coupon) if i < upfronts else (None, round(spread, 1))
            yield _Tranche(*pair, *quote)
            upfront, spread = upfront * d.uniform(0.2, 0.5) - 0.03, spread * d.uniform(0.2, 0.45)

    return lambda: list(strip())


def _labels(d, tranches):
    form = d.heading("{}-{}%|{}-{}|{}%-{}%|{}% - {}%|{}–{}%|[{}%, {}%]|IG43 5Y {}-{}%|{} to {}%")
    labels = [form.format(each.attach, each.detach) for each in tranches]
    return [f"Equity ({labels[0]})", *labels[1:]] if d.odds(0.05) else labels


def _strikes(d, tranches):
    if d.odds(0.5):
        return [[d.heading("Tranche|Tranches|Strikes|Slice"), *_labels(d, tranches)]]
    pair = d.heading("Attach,Detach|Attachment,Detachment|Lower,Upper|K1,K2|From,To|AP,DP")
    unit = d.unit("fraction")
    return [unit(h, [t[j] / 100 for t in tranches]) for j, h in enumerate(pair.split(","))]


def _figures(d, tranches, options):
    upfronts, spreads = [t.upfront for t in tranches], [t.spread for t in tranches]
    if not any(upfronts):
        return [d.column(_SPREAD, "bp", spreads)]
    if all(upfronts) and d.odds(0.2):
        prices = [d.number(100 - 100 * each) for each in upfronts]
        return [[d.heading("Price|Px|Mid price"), *prices], d.column(_COUPON, "bp", spreads)]
    gap = d.choice((None, None, None, 0.0, "-"))
    first = d.column(_UPFRONT, "fraction", [each or gap for each in upfronts])
    if d.odds(0.7):
        return [first, d.column(_COUPON if all(upfronts) else _SPREAD, "bp", spreads)]
    others = [d.column(_SPREAD, "bp", [None if t.upfront else t.spread for t in tranches])]
    if d.odds(0.35):
        options["running_bp"] = spreads[0]
    elif d.odds(0.5):
        first[0] += f" ({spreads[0]:g}bp running)"
    else:
        others.append(["Coupon", *(t.upfront and t.spread for t in tranches)])
    return [first, *others[all(upfronts) and d.odds(0.7) :]]


def _rows(d):
    strip, options = _market(d), {}
    days = range(d.choice((1, 1, 1, 1, 2, 3)))
    years = d.choice(([5], [5], [5], [5, 7], [3, 5, 10]))
    strips = [(back, y, round(d.uniform(30, 120), 1), strip()) for back in days for y in years]
    lines = [(back, y, level, t) for back, y, level, own in strips for t in own]
    backs, terms, levels, tranches = zip(*lines, strict=True)
    columns = _strikes(d, tranches) + _figures(d, tranches, options)
    if len(days) > 1 or d.odds(0.15):
        columns.insert(0, [d.heading("Date|Trade date|As of|Quote date"), *map(d.day, backs)])
        options |= {"date": "2025-03-28"} if d.odds(0.4) else {}
    if len(years) > 1 or d.odds(0.2):
        columns.append([d.heading("Maturity|Tenor|Term|Expiry"), *d.terms(terms)])
    if d.odds(0.35):
        columns.append(d.column(_INDEX, "bp", levels))
    elif d.odds(0.1):
        columns.append(["Index price", *(round(110 - level / 10, 2) for level in levels)])
    elif d.odds(0.1):
        columns.insert(0, ["Index", *[d.one("iTraxx S42|CDX.NA.IG.43")] * len(lines)])
    if d.odds(0.1):
        columns.append([d.heading("Weight|Wt"), *d.choices((1.0, 1.0, 2.0, 0.5), k=len(lines))])
    if d.odds(0.05):
        columns.append(d.column("Recovery", "fraction", [0.4] * len(lines)))
    return d.table(columns), options


def _sided(d):
    tranches, style = _market(d)(), d.one("both|both|marked|typed|two-way")
    columns, sides = _strikes(d, tranches), (("Bid", 0), (d.one("Ask|Offer"), 1))
    options = {"running_bp": tranches[0].spread} if tranches[0].upfront else {}
    points, spreads = d.unit("fraction"), d.unit("bp")
    for side, up in sides:
        own = [100 * t.upfront + up / 2 if t.upfront else t.spread + 2 * up for t in tranches]
        pairs = list(zip(own, tranches, strict=True))
        if style == "both":
            columns.append(points(f"Upfront {side}", [t.upfront and v / 100 for v, t in pairs]))
            columns.append(spreads(f"Spread {side}", [None if t.upfront else v for v, t in pairs]))
        elif style == "marked":
            columns.append([side, *(d.number(v, "%" if t.upfront else "bp") for v, t in pairs)])
        elif style == "typed":
            columns.append([side, *map(d.number, own)])
    if style == "typed":
        columns.append(["Type", *("Upfront" if t.upfront else "Spread" for t in tranches)])
    if style == "two-way":
        columns.append(["Upfront (%)", *(t.upfront and f"{v:g}/{v + 1:g}" for v, t in pairs)])
        columns.append(["Spread", *(None if t.upfront else f"{v:g}/{v + 2:g}" for v, t in pairs)])
    return d.table(columns), options


def _quoted(d, tranche, suffix=""):
    upfront = tranche.upfront
    return d.number(100 * upfront, "%") if upfront else d.number(tranche.spread, suffix)


def _paper(d):
    """A row for the index, with upfronts in a column of their own or among the spreads."""
    tranches = _market(d)()
    labels, index = _labels(d, tranches), [d.one("Index|Index|iTraxx|0-100%"), d.randint(30, 90)]
    if d.odds(0.5):
        options = {}
        header = ["Tranche", "Upfront", "Spread"]
        body = [[label, *t[2:]] for label, t in zip(labels, tranches, strict=True)]
        index.insert(1, None)
    else:
        options = {"running_bp": tranches[0].spread} if tranches[0].upfront else {}
        header, suffix = ["Tranche", d.heading("Spread|Quote|Market|Mid")], d.one("|bp")
        body = [[label, _quoted(d, t, suffix)] for label, t in zip(labels, tranches, strict=True)]
    if d.odds(0.7):
        body.insert(d.choice((0, len(body))), index)
    return [header, *body], options


def _tenors(d):
    strip, years, style = _market(d), d.some((3, 5, 7, 10), 2, 3), d.one("pairs|above|bare")
    strips = {d.tenor(y): strip() for y in years}
    first = next(iter(strips.values()))
    columns = _strikes(d, first)
    if style == "bare":
        columns += [[tenor, *(_quoted(d, t) for t in own)] for tenor, own in strips.items()]
        return d.table(columns, 0), {"running_bp": first[0].spread} if first[0].upfront else {}
    above = [None] * len(columns)
    for tenor, own in strips.items():
        before = f"{tenor} " * (style == "pairs")
        columns.append([f"{before}Upfront", *(d.number(t.upfront) for t in own)])
        columns.append([f"{before}Spread", *(d.number(t.spread) for t in own)])
        above += [tenor, None]
    return d.table(columns) if style == "pairs" else [above, *zip(*columns, strict=True)], {}


def _screen(d):
    """Tranches across, and tenors or days down."""
    strip, count = _market(d), d.randint(1, 3)
    strips = [strip() for _ in range(count)]
    days = [d.heading("Date|As of"), *map(d.day, range(count))]
    columns = [d.choice((days, [d.heading("Tenor|Maturity"), *map(d.tenor, (5, 7, 10)[:count])]))]
    levels = [round(d.uniform(30, 120), 1) for _ in strips]
    sides = [["Bid", *levels], ["Ask", *(level + 0.5 for level in levels)]]
    columns += d.choice(([], [[d.heading(_INDEX), *levels]], [["Index", *levels]], sides))
    said = d.one(" upfront| Upfront (%)| UF|")
    for label, own in zip(_labels(d, strips[0]), zip(*strips, strict=True), strict=True):
        if own[0].upfront and said:
            columns.append([label + said, *(d.number(100 * t.upfront) for t in own)])
        else:
            columns.append([label, *(_quoted(d, t) for t in own)])
    equity = strips[0][0]
    return d.table(columns, 0.1), {"running_bp": equity.spread} if equity.upfront else {}
