"""An index's base correlations, for a bespoke pool."""

from functools import partial

from udfs.models.gauss import curve_rows, read_correlation, surface_rows
from udfs.models.terms import read_given_terms
from udfs.reading import Options, Reading, read_market, read_maturity, with_index
from udfs.reading.market import refuse_one_name
from udfs.registry import Cell, Example, Rows, udf
from udfs.tranche_inputs import CURVE_OPTIONS
from xl_pricer import InputError
from xl_pricer.market.data import Market
from xl_pricer.market.index import scale_to_index
from xl_pricer.market.tenor import Maturity
from xl_pricer.tranches.calibration.correlation.mapping import mapped_curve
from xl_pricer.tranches.models.base_correlation import BaseCorrelation
from xl_pricer.tranches.models.base_correlation_surface import BaseCorrelationSurface
from xl_pricer.tranches.periods import years_to
from xl_pricer.tranches.pool_terms import BASIS
from xl_pricer.tranches.pricing import TranchePool

_OPTIONS = (*CURVE_OPTIONS, "mapping")
# Each point takes about a dozen prices.
_MOST_POINTS = 200


def _read_markets(
    pools: dict[str, Cell], recovery: Cell, rate: Cell, options: Options
) -> list[Market]:
    """Return a market for each argument. The option `names` repeats any that is one spread."""
    refuse_one_name(options)
    reading, markets, repeated = Reading(options), [], False
    for name, cell in pools.items():
        read = partial(read_market, cell, recovery, rate, reading=reading, credit_name=name)
        market = read(options.updated({"names": None}))
        if "names" in options and len(market.credit) == 1:
            market, repeated = read(options), True
        markets.append(market)
    reading.refuse_unused()
    if not repeated:
        options.refuse("names", because="both pools list their names")
    return markets


@udf(
    "Tranches",
    arguments={
        "params": "The index's base correlation curve or surface, as BASE_CORR returns it.",
        "index_credit": "The index's spread in bp, or its names. The index options apply to it.",
        "credit": "The bespoke pool: one spread in bp, a range of spreads or a table of names.",
    },
    options=_OPTIONS,
    examples=(Example(([[0.03, 0.3], [0.07, 0.4]], 60, 90), "0.040049"),),
)
def BASE_CORR_MAP(
    params: Cell,
    index_credit: Cell,
    credit: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> Rows:
    """The index's base correlations with their detachments moved to suit a bespoke pool.

    With mapping=tlp, the default, each keeps the share of the pool's expected loss that lies below
    it; with mapping=atm, its ratio to that loss. A surface is mapped at each of its own maturities.
    """
    chosen = Options(options, _OPTIONS)
    mapping = chosen["mapping"]
    model, end = read_correlation(params, chosen), read_maturity(maturity)
    terms = read_given_terms(chosen, "a mapping needs it given")
    pools = {"index_credit": index_credit, "credit": credit}
    index, bespoke = _read_markets(pools, recovery, rate, chosen)
    index = with_index(index, recovery, chosen)
    if len(model.strike_bumps()) > _MOST_POINTS:
        raise InputError(
            "params", "has too many detachments to map", f"give at most {_MOST_POINTS}"
        )

    def mapped(curve: BaseCorrelation, term: Maturity) -> BaseCorrelation:
        source = TranchePool.build(scale_to_index(index, term), term, terms)
        target = TranchePool.build(bespoke, term, terms.without([BASIS]))
        return mapped_curve(curve, source, target, mapping)

    if isinstance(model, BaseCorrelation):
        return curve_rows(mapped(model, end))
    if not isinstance(model, BaseCorrelationSurface):
        raise InputError(
            "params",
            "is one correlation, which is the same at every strike",
            "price the bespoke pool with it as it is, or give a base correlation curve",
        )
    pairs = zip(model.maturities, model.curves, strict=True)
    live = [(term, mapped(curve, term)) for term, curve in pairs if years_to(index, term) > 0.0]
    if not live:
        raise InputError(
            "params", "has no maturity after the valuation date", "give today's surface"
        )
    return surface_rows(live)
