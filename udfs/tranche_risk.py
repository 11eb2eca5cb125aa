"""A tranche's risk table."""

from udfs.reading import Options, read_running, read_strikes
from udfs.registry import Cell, Example, Rows, udf
from udfs.risk_table import RISK_OPTIONS, labelled_rows, read_notional, risk_table
from udfs.tranche_inputs import CURVE_OPTIONS, read_model, read_pool
from udfs.tranches import TRANCHE_ARGUMENTS
from xl_pricer import InputError
from xl_pricer.tranches.contract import TrancheContract
from xl_pricer.tranches.risk import TrancheTrade

_OPTIONS = (*CURVE_OPTIONS, *RISK_OPTIONS, "by_strike")
_TRADE = ("GAUSS", 0.03, 0.06, 60, 0.3, 100, 10_000_000, 5, 0.4, 0.02)


@udf(
    "Tranches",
    arguments={
        **TRANCHE_ARGUMENTS,
        "attach": "Attachment as a fraction of the pool (3% or 0.03).",
        "detach": "Detachment as a fraction of the pool.",
        "notional": "The tranche's original notional in currency; positive buys protection.",
    },
    options=_OPTIONS,
    examples=(
        Example((*_TRADE, "names=125"), "1610474"),
        Example((*_TRADE, "names=125; by_name=TRUE"), "311.92"),
    ),
)
def TRANCHE_RISK(
    model: Cell,
    attach: Cell,
    detach: Cell,
    credit: Cell,
    params: Cell,
    running_bp: Cell,
    notional: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A tranche's value, legs and sensitivities, or with by_name=TRUE each name's CS01, jump to
    default and hedge.

    With by_tenor=TRUE it gives each tenor's CS01, and with by_strike=TRUE the gain as each point of
    a base correlation curve rises by 0.01.

    In the large-pool limit no one name matters, so jtd is 0: give the names, or names=125.
    """
    settings = Options(options, _OPTIONS)
    strikes = read_strikes(attach, detach)
    if strikes.attach.size > 1:
        raise InputError(
            "attach and detach",
            f"give {strikes.attach.size} tranches, but a risk table is for one",
            "give one cell for each",
        )
    dependence, terms = read_model(model, params, settings)
    contract = TrancheContract(float(strikes.attach[0]), float(strikes.detach[0]))
    position = read_running(running_bp), read_notional(notional)
    trade = TrancheTrade(*position, contract, dependence, terms)
    market, end = read_pool(credit, maturity, recovery, rate, settings, terms)
    if settings["by_strike"]:
        return [["Detach", "Correlation01"], *labelled_rows(trade.by_strike(market, end))]
    return risk_table(trade, market, end, settings)
