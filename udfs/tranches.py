"""Tranche prices and expected losses."""

from collections.abc import Callable

from udfs.models import MODELS
from udfs.models.implied_table import implied_rows
from udfs.reading import BP, Options, Strikes, read_running, read_strikes
from udfs.registry import Cell, Example, Rows, named, udf
from udfs.tranche_inputs import CURVE_OPTIONS, POOL_OPTIONS, read_model, read_pool
from xl_pricer.market.legs import Legs
from xl_pricer.tranches.models.implied.model import Implied
from xl_pricer.tranches.models.implied.shape import KNOTS
from xl_pricer.tranches.periods import Period
from xl_pricer.tranches.pool_terms import PoolTerms
from xl_pricer.tranches.pricing import TranchePool, par_spreads, require_outstanding

PriceFunction = Callable[..., float | Rows]

TRANCHE_ARGUMENTS = {
    "model": "One of " + ", ".join(f'"{name}"' for name in MODELS) + ".",
    "attach": "Attachment as a fraction of the pool (3% or 0.03); may be a range.",
    "detach": "Detachment as a fraction of the pool; may be a range.",
    "credit": "One spread in bp, for the large-pool limit; or a range of spreads or a table of "
    "names, priced exactly as a finite pool.",
    "params": "The model's parameters, as for its SPREAD function.",
}
# Messow's (2012) parameters for 20 June 2007, and the best RFL2 fit to 16 September 2008.
_JUNE_2007 = [1.4027, 0.4594, 0.4012, -3.0712, -2.4912]
_SEPTEMBER_2008 = [1.1204, 0.4962, -1.6802]
# The hazard grows by a factor e for each standard deviation by which the factor falls.
_TABLE = implied_rows(Implied(((1.0,) * KNOTS.size,)), PoolTerms(0.0, periods=(Period(5.0),)))


def _price_functions(
    name: str,
    under: str,
    params_help: str,
    spread_examples: tuple[Example, ...],
    upfront_example: Example,
    notes: str = "",
) -> tuple[PriceFunction, PriceFunction]:
    """Register and return a model's SPREAD and UPFRONT functions."""
    keys, helps = POOL_OPTIONS + MODELS[name].options, TRANCHE_ARGUMENTS | {"params": params_help}

    def price(strikes: Strikes, params: Cell, options: Cell, *market: Cell) -> Legs:
        chosen = Options(options, keys)
        model, terms = MODELS[name].read(params, chosen)
        credit, maturity, recovery, rate = market
        pool = TranchePool.build(*read_pool(credit, maturity, recovery, rate, chosen, terms), terms)
        require_outstanding(pool, strikes.attach, strikes.detach)
        return pool.legs(model, strikes.attach, strikes.detach)

    @udf("Tranches", arguments=helps, options=keys, examples=spread_examples)
    @named(f"{name}_SPREAD", f"A tranche's par spread in bp, under {under}.\n\n{notes}")
    def spread(
        attach: Cell,
        detach: Cell,
        credit: Cell,
        params: Cell,
        maturity: Cell = None,
        recovery: Cell = None,
        rate: Cell = None,
        options: Cell = None,
    ) -> float | Rows:
        strikes = read_strikes(attach, detach)
        legs = price(strikes, params, options, credit, maturity, recovery, rate)
        return strikes.spill(BP * par_spreads(legs, strikes.attach, strikes.detach))

    @udf("Tranches", arguments=helps, options=keys, examples=(upfront_example,))
    @named(f"{name}_UPFRONT", f"A tranche's clean upfront, under {under}.")
    def upfront(
        attach: Cell,
        detach: Cell,
        credit: Cell,
        params: Cell,
        running_bp: Cell,
        maturity: Cell = None,
        recovery: Cell = None,
        rate: Cell = None,
        options: Cell = None,
    ) -> float | Rows:
        strikes, running = read_strikes(attach, detach), read_running(running_bp)
        legs = price(strikes, params, options, credit, maturity, recovery, rate)
        return strikes.spill(legs.upfront(running))

    return spread, upfront


RFL3_SPREAD, RFL3_UPFRONT = _price_functions(
    "RFL3",
    "three-regime random factor loadings",
    "Five cells: the loadings alpha, beta and gamma, from the worst state to the best, and the "
    "thresholds theta1 and theta2 between them.",
    (
        Example((0.03, 0.06, 20.5, _JUNE_2007, 5, 0.4, 0.0175), "47.6457"),
        Example((0.03, 0.06, 20.5, _JUNE_2007, 5, 0.4, 0.0175, "names=125"), "63.5936"),
    ),
    Example((0, 0.03, 20.5, _JUNE_2007, 500, 5, 0.4, 0.0175), "0.071690"),
)
RFL2_SPREAD, RFL2_UPFRONT = _price_functions(
    "RFL2",
    "two-regime random factor loadings",
    "Three cells: the loadings alpha and beta, below and above the threshold theta.",
    (Example((0.03, 0.06, 123, _SEPTEMBER_2008, 5, 0.4, 0.0175), "741.749"),),
    Example((0, 0.03, 123, _SEPTEMBER_2008, 500, 5, 0.4, 0.0175), "0.459610"),
)
GAUSS_SPREAD, GAUSS_UPFRONT = _price_functions(
    "GAUSS",
    "the Gaussian copula or a base correlation curve",
    "One correlation; two columns of detachment and base correlation; or those after a column of "
    "maturities.",
    (
        Example((0.03, 0.06, 60, 0.3), "466.573"),
        Example((0.04, 0.05, 60, [[0.03, 0.3], [0.06, 0.4]]), "249.128"),
    ),
    Example((0, 0.03, 60, 0.3, 100, "5Y", 0.4, 0.02), "0.479132"),
)
IMPLIED_SPREAD, IMPLIED_UPFRONT = _price_functions(
    "IMPLIED",
    "the implied model",
    "The whole table that IMPLIED_CALIBRATE returns.",
    (Example((0.03, 0.06, 60, _TABLE), "411.678"),),
    Example((0, 0.03, 60, _TABLE, 500, 5, 0.4, 0.02, "names=125"), "0.398323"),
    "The table's index basis applies to any pool; index_basis=0 prices the names as quoted.",
)


@udf(
    "Tranches",
    arguments=TRANCHE_ARGUMENTS,
    options=CURVE_OPTIONS,
    examples=(Example(("GAUSS", 0, 1, 60, 0.3), "0.029262"),),
)
def TRANCHE_LOSS(
    model: Cell,
    attach: Cell,
    detach: Cell,
    credit: Cell,
    params: Cell,
    maturity: Cell = None,
    recovery: Cell = None,
    rate: Cell = None,
    options: Cell = None,
) -> float | Rows:
    """A tranche's expected loss by maturity, as a fraction of the tranche.

    It is not discounted, and includes what names marked Defaulted have already cost.
    """
    settings = Options(options, CURVE_OPTIONS)
    strikes = read_strikes(attach, detach)
    loadings, terms = read_model(model, params, settings)
    pool = TranchePool.build(*read_pool(credit, maturity, recovery, rate, settings, terms), terms)
    return strikes.spill(pool.expected_loss(loadings, strikes.attach, strikes.detach))
