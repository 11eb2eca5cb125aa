"""The options of the basket functions, read into a model."""

from udfs.reading import MARKET_OPTIONS, Options, read_number
from udfs.registry import Cell
from xl_pricer.baskets.copulas.kumaraswamy import Kumaraswamy
from xl_pricer.baskets.copulas.registry import COPULAS
from xl_pricer.baskets.model import SHOCK_STATES, BasketModel

BASKET_OPTIONS = (
    *("names", "copula", "dof", "outer", "lgd_sd", "lgd_a", "lgd_b"),
    *("shock", "shock_a", "shock_b", "match_cds", "covers", *MARKET_OPTIONS),
)


def read_model(dependence: Cell, options: Options) -> BasketModel:
    """Return the model with this dependence."""
    return _model(read_number(dependence, "dependence"), options)


def read_open_model(options: Options) -> BasketModel:
    """Return the model at the least dependence that its options allow."""
    family, outer = COPULAS[options["copula"]], options["outer"]
    least = family.least if outer is None else min(max(outer, family.least), family.most)
    return _model(least, options)


def _model(dependence: float, options: Options) -> BasketModel:
    copula, state = options["copula"], options["shock"]
    if not COPULAS[copula].has_dof:
        options.refuse("dof", because=f"the {copula} copula has no degrees of freedom")
    return BasketModel(
        dependence,
        copula,
        dof=options["dof"],
        outer=options["outer"],
        lgd_sd=options["lgd_sd"],
        lgd=_distribution(options["lgd_a"], options["lgd_b"]),
        shock=SHOCK_STATES.get(state) or _distribution(options["shock_a"], options["shock_b"]),
        match_cds=options["match_cds"],
    )


def _distribution(a: float | None, b: float | None) -> Kumaraswamy | None:
    return None if a is None or b is None else Kumaraswamy(a, b)
