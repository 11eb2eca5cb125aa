"""Basket default swaps."""

from udfs.basket_inputs import BASKET_OPTIONS, read_model, read_open_model
from udfs.reading import (
    BP,
    Options,
    read_correlation_matrix,
    read_market,
    read_maturity,
    read_number,
    read_range,
    read_running,
    read_whole,
)
from udfs.registry import Cell, Example, Rows, udf
from udfs.risk_table import RISK_OPTIONS, read_notional, risk_table
from udfs.sampling import SAMPLING_OPTIONS, read_sampling
from xl_pricer.baskets.contract import BasketContract
from xl_pricer.baskets.implied_dependence import implied_dependence
from xl_pricer.baskets.pricing import Basket, basket_curves
from xl_pricer.baskets.risk import BasketTrade
from xl_pricer.limits import MAX_BASKET_NAMES
from xl_pricer.simulation.basket import simulate_basket

_SIMULATION_OPTIONS = (*BASKET_OPTIONS, *SAMPLING_OPTIONS)
_RISK_OPTIONS = (*BASKET_OPTIONS, *RISK_OPTIONS)
_ARGUMENTS = {
    "k": "Which default is protected: 1 for the first. Names marked Defaulted count.",
    "dependence": "The pairwise correlation (Gaussian and Student copulas), or theta (Gumbel, "
    "from 1; Clayton, from 0).",
    "spread_bp": "The basket's quoted par spread in basis points.",
    "notional": "Notional in currency on each covered default; positive buys protection.",
}
_TERMS = (5, 0.4, 0.01)
_NESTED = "names=20; copula=gumbel; outer=1.11; lgd_a=2.65; lgd_b=2.13; shock=C"


def _contract(k: Cell, options: Options) -> BasketContract:
    return BasketContract(read_whole(k, "k"), options["covers"])


@udf(
    "Baskets",
    arguments=_ARGUMENTS,
    options=BASKET_OPTIONS,
    examples=(
        Example((100.2, 0.3, *_TERMS, "names=20"), "1100.00"),
        Example((100.2, 1.26873, *_TERMS, _NESTED), "1315.73"),
    ),
)
def FTD_SPREAD(
    credit: Cell,
    dependence: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float:
    """The par spread in bp of a first-to-default swap, by integration: free of simulation noise."""
    settings = Options(options, BASKET_OPTIONS)
    market = read_market(credit, recovery, rate, settings, MAX_BASKET_NAMES)
    basket = Basket.build(market, read_maturity(maturity), read_model(dependence, settings))
    return BP * basket.par_spreads([_contract(1, settings)])[0]


@udf(
    "Baskets",
    arguments={**_ARGUMENTS, "k": _ARGUMENTS["k"] + " A range spills in its shape."},
    options=BASKET_OPTIONS,
    examples=(Example((5, 100.2, 0.3, *_TERMS, "names=20"), "122.283"),),
)
def NTD_SPREAD(
    k: Cell,
    credit: Cell,
    dependence: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float | Rows:
    """The par spread in bp of a k-th-to-default swap, by integration: free of simulation noise.

    The loss paid is that of the name that is k-th. With `covers`, each protected default has the
    same notional, and premium runs on those still to come.
    """
    settings = Options(options, BASKET_OPTIONS)
    ranks, covers = read_range(k, "k", read_whole), settings["covers"]
    market = read_market(credit, recovery, rate, settings, MAX_BASKET_NAMES)
    basket = Basket.build(market, read_maturity(maturity), read_model(dependence, settings))
    spreads = basket.par_spreads([BasketContract(rank, covers) for rank in ranks.values])
    return ranks.spill(BP * spread for spread in spreads)


@udf(
    "Baskets",
    arguments=_ARGUMENTS,
    options=BASKET_OPTIONS,
    examples=(Example((1, 100.2, 1100, *_TERMS, "names=20; copula=gumbel"), "1.2510"),),
)
def NTD_IMPLIED(
    k: Cell,
    credit: Cell,
    spread_bp: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float | Rows:
    """The correlation or theta at which a k-th-to-default swap has this par spread. Where two give
    it, both spill along a row, the lower first.

    The option `outer` is held, and is then the least dependence. A spread out of reach is an error
    that gives the range.
    """
    settings = Options(options, BASKET_OPTIONS)
    market = read_market(credit, recovery, rate, settings, MAX_BASKET_NAMES)
    terms = (read_maturity(maturity), read_open_model(settings), _contract(k, settings))
    roots = implied_dependence(market, *terms, read_running(spread_bp, "spread_bp", tiny=True))
    return roots[0] if len(roots) == 1 else [roots]


@udf(
    "Baskets",
    arguments={
        **_ARGUMENTS,
        "dependence": _ARGUMENTS["dependence"]
        + " Or the names' correlation matrix, perhaps named.",
    },
    options=_SIMULATION_OPTIONS,
    examples=(Example((1, 100.2, 0.3, *_TERMS, "names=20"), "1097.16"),),
)
def NTD_SIMULATE(
    k: Cell,
    credit: Cell,
    dependence: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A k-th-to-default swap's par spread by Monte Carlo, with its standard error.

    The rows are spread_bp, std_error_bp, single_name_bp, time_correlation (between default times),
    recovery_correlation (of a default time with its recovery) and paths. A correlation is blank
    where nothing varies. The same seed gives the same result.
    """
    settings = Options(options, _SIMULATION_OPTIONS)
    market = read_market(credit, recovery, rate, settings, MAX_BASKET_NAMES)
    cells = read_correlation_matrix(dependence, "dependence", read_number, market.credit.names)
    matrix = cells if cells.size > 1 else None
    model = read_model(cells.item(), settings) if matrix is None else read_open_model(settings)
    end, contract, sampling = (
        read_maturity(maturity),
        _contract(k, settings),
        read_sampling(settings, len(market.credit), matrix),
    )
    contract.remaining(market.credit)
    curves = basket_curves(market, end, model)
    found = simulate_basket(market, end, contract, model, curves, sampling, matrix)
    times, recoveries = found.time_correlation, found.recovery_correlation
    return [
        ["spread_bp", BP * found.spread],
        ["std_error_bp", BP * found.std_error],
        ["single_name_bp", BP * found.single_name_spread],
        ["time_correlation", "" if times is None else times],
        ["recovery_correlation", "" if recoveries is None else recoveries],
        ["paths", float(found.paths)],
    ]


@udf(
    "Baskets",
    arguments=_ARGUMENTS,
    options=_RISK_OPTIONS,
    examples=(Example((1, 100.2, 0.3, 500, 10_000_000, *_TERMS, "names=20"), "1870076"),),
)
def NTD_RISK(
    k: Cell,
    credit: Cell,
    dependence: Cell,
    running_bp: Cell,
    notional: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """A k-th-to-default swap's value and sensitivities, in currency. With by_name=TRUE, each name's
    CS01, jump to default and hedge notional.

    Each model parameter has a row such as dependence_01: the gain when it rises by 0.01.
    """
    settings = Options(options, _RISK_OPTIONS)
    market = read_market(credit, recovery, rate, settings, MAX_BASKET_NAMES)
    position = read_running(running_bp), read_notional(notional)
    trade = BasketTrade(*position, _contract(k, settings), read_model(dependence, settings))
    return risk_table(trade, market, read_maturity(maturity), settings)
