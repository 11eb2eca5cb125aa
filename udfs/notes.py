"""Basket credit-linked notes."""

from udfs.note_inputs import NOTE_OPTIONS, read_issuer, read_model, read_note, read_signed
from udfs.reading import (
    Options,
    read_correlation_matrix,
    read_fraction,
    read_market,
    read_maturity,
    read_whole,
)
from udfs.registry import Cell, Example, Rows, udf
from udfs.risk_table import RISK_OPTIONS, read_notional, risk_table
from udfs.sampling import SAMPLING_OPTIONS, read_sampling
from xl_pricer import InputError
from xl_pricer.limits import MAX_BASKET_NAMES
from xl_pricer.market.data import Market
from xl_pricer.notes.contract import Note
from xl_pricer.notes.pricing import price_note
from xl_pricer.notes.risk import NoteTrade
from xl_pricer.simulation.note import simulate_note

_SIMULATION_OPTIONS = (*NOTE_OPTIONS, *SAMPLING_OPTIONS)
_RISK_OPTIONS = (*NOTE_OPTIONS, *RISK_OPTIONS)
_ARGUMENTS = {
    "k": "Which default ends the note: 1 for the first. Names marked Defaulted count.",
    "loading": "Each name's loading, from -1 to 1. Names correlate by its square, and with the "
    "issuer by loading * SQRT(1 - alpha).",
    "coupon": "Coupon a year, as a fraction of par (8% or 0.08). With floating=TRUE, the "
    "margin over the forward rate.",
    "notional": "Par in currency; positive holds the note.",
    "issuer_spread_bp": "The issuer's CDS spread in bp (default 0, no issuer risk), or its curve: "
    "one row under tenors such as 1Y, 3Y, 5Y.",
    "alpha": "From 0, where the issuer is the names' common factor, to 1 (the default), where it "
    "is independent of them.",
}
_WU = [350, 350, 350]


def _read_note(
    k: Cell,
    credit: Cell,
    issuer_spread_bp: Cell,
    maturity: Cell,
    recovery: Cell,
    rate: Cell,
    options: Options,
) -> tuple[Market, Note]:
    market = read_market(credit, recovery, rate, options, MAX_BASKET_NAMES)
    issuer = read_issuer(issuer_spread_bp, recovery, options)
    return market, read_note(read_whole(k, "k"), read_maturity(maturity), issuer, options)


@udf(
    "Notes",
    arguments=_ARGUMENTS,
    options=NOTE_OPTIONS,
    examples=(Example((1, _WU, 0, 70, 1, 5, 0.3, 0.0175), "0.14170"),),
)
def BCLN_COUPON(
    k: Cell,
    credit: Cell,
    loading: Cell,
    issuer_spread_bp: Cell = None,
    alpha: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float:
    """The par coupon of a k-th-to-default credit-linked note, with its issuer's default risk.

    Coupons stop at the k-th default or the issuer's, and the holder then gets that party's
    recovery. With accrue=TRUE the basket's default also pays the accrued coupon. With floating=TRUE
    the result is the margin over the forward rates.
    """
    settings = Options(options, NOTE_OPTIONS)
    market, note = _read_note(k, credit, issuer_spread_bp, maturity, recovery, rate, settings)
    return price_note(market, note, read_model(loading, alpha)).par_coupon()


@udf(
    "Notes",
    arguments=_ARGUMENTS,
    options=NOTE_OPTIONS,
    examples=(Example((1, _WU, 0, 0.12, 70, 1, 5, 0.3, 0.0175), "0.93426"),),
)
def BCLN_PRICE(
    k: Cell,
    credit: Cell,
    loading: Cell,
    coupon: Cell,
    issuer_spread_bp: Cell = None,
    alpha: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float:
    """The clean price of a k-th-to-default credit-linked note, as a fraction of par."""
    settings = Options(options, NOTE_OPTIONS)
    market, note = _read_note(k, credit, issuer_spread_bp, maturity, recovery, rate, settings)
    rate_paid = read_signed(coupon, "coupon")
    return price_note(market, note, read_model(loading, alpha)).price(rate_paid)


@udf(
    "Notes",
    arguments={
        **_ARGUMENTS,
        "loading": "One loading, from -1 to 1; or the names' correlation matrix, with a last row "
        "and column for the issuer unless it is independent.",
    },
    options=_SIMULATION_OPTIONS,
    examples=(Example((1, _WU, 0, 70, 1, 5, 0.3, 0.0175), "0.14228"),),
)
def BCLN_SIMULATE(
    k: Cell,
    credit: Cell,
    loading: Cell,
    issuer_spread_bp: Cell = None,
    alpha: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A credit-linked note's par coupon by Monte Carlo, with its standard error.

    The rows are coupon, std_error, the probabilities that the basket and that the issuer ends the
    note early, and paths. The same seed gives the same result.
    """
    settings = Options(options, _SIMULATION_OPTIONS)
    market, note = _read_note(k, credit, issuer_spread_bp, maturity, recovery, rate, settings)
    matrix = read_correlation_matrix(loading, "loading", read_signed, market.credit.names, True)
    if matrix.size > 1 and (share := read_fraction(alpha, "alpha", 1.0)) != 1.0:
        raise InputError(
            "alpha",
            f"is {share:g}, but loading is a correlation matrix, which leaves it no meaning",
            "leave alpha blank, and give the issuer's correlations as a last row and column",
        )
    model = matrix if matrix.size > 1 else read_model(loading, alpha)
    found = simulate_note(market, note, model, read_sampling(settings, len(market.credit), matrix))
    return [
        ["coupon", found.coupon],
        ["std_error", found.std_error],
        ["basket_probability", found.basket_probability],
        ["issuer_probability", found.issuer_probability],
        ["paths", float(found.paths)],
    ]


@udf(
    "Notes",
    arguments=_ARGUMENTS,
    options=_RISK_OPTIONS,
    examples=(Example((1, _WU, 0, 0.12, 1e6, 70, 1, 5, 0.3, 0.0175), "934257"),),
)
def BCLN_RISK(
    k: Cell,
    credit: Cell,
    loading: Cell,
    coupon: Cell,
    notional: Cell,
    issuer_spread_bp: Cell = None,
    alpha: Cell = None,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A credit-linked note's value and sensitivities in currency, or with by_name=TRUE the CS01,
    jump to default and hedge of each name and of the issuer.

    The issuer counts as a name in cs01, gamma, recovery_01 and jtd, unless its spread is 0. The
    rows names_cs01 and names_jtd leave it out.
    """
    settings = Options(options, _RISK_OPTIONS)
    market, note = _read_note(k, credit, issuer_spread_bp, maturity, recovery, rate, settings)
    position = read_signed(coupon, "coupon"), read_notional(notional)
    trade = NoteTrade(note, read_model(loading, alpha), *position)
    return risk_table(trade, market, note.maturity, settings)
