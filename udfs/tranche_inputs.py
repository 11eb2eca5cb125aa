"""The arguments that the tranche functions share: the model, its parameters and the pool."""

from udfs.models import MODELS
from udfs.reading import (
    INDEX_OPTIONS,
    MARKET_OPTIONS,
    Options,
    read_choice,
    read_market,
    read_maturity,
    with_index,
)
from udfs.reading.market import refuse_one_name
from udfs.registry import Cell
from xl_pricer.market.data import Market
from xl_pricer.market.index import scale_to_index
from xl_pricer.market.tenor import Maturity
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.periods import with_index_curve
from xl_pricer.tranches.pool_terms import PoolTerms

POOL_OPTIONS = (
    *("names", "index_bp", "stressed_recovery", *MARKET_OPTIONS, *INDEX_OPTIONS),
    *("recovery_model", "index_basis"),
)
# Those of a function that may be given a base correlation curve.
CURVE_OPTIONS = (*POOL_OPTIONS, "interpolation")


def read_model(model: Cell, params: Cell, options: Options) -> tuple[TrancheModel, PoolTerms]:
    """Return the model and what it assumes of the pool."""
    entry = MODELS[read_choice(model, "model", MODELS)]
    entry.check_options(options)
    return entry.read(params, options)


def read_pool(
    credit: Cell, maturity: Cell, recovery: Cell, rate: Cell, options: Options, terms: PoolTerms
) -> tuple[Market, Maturity]:
    """Return the market, scaled to its index if that is quoted, and the maturity."""
    refuse_one_name(options)
    market, end = read_market(credit, recovery, rate, options), read_maturity(maturity)
    market = with_index_curve(with_index(market, recovery, options), end, terms.periods)
    return scale_to_index(market, end), end
