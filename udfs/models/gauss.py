"""The Gaussian copula's `params`: one correlation, a base correlation curve, or a surface."""

from collections.abc import Hashable, Sequence

from udfs.models.entry import Model
from udfs.models.terms import read_given_terms
from udfs.reading import Options, read_base_correlations
from udfs.reading.tables.times import term_key
from udfs.registry import Cell, Rows
from xl_pricer.market.tenor import Maturity, Tenor
from xl_pricer.tranches.model import TrancheModel
from xl_pricer.tranches.models.base_correlation import BaseCorrelation
from xl_pricer.tranches.models.base_correlation_surface import BaseCorrelationSurface
from xl_pricer.tranches.models.loadings import Loadings
from xl_pricer.tranches.models.loss_interpolation import LossInterpolation
from xl_pricer.tranches.pool_terms import PoolTerms

_CURVES = {"linear": BaseCorrelation, "loss": LossInterpolation}


class Gauss(Model):
    """It has no search: BASE_CORR bootstraps its curve from the quotes."""

    name = "GAUSS"
    options = ("interpolation",)
    columns = ("maturity", "detach", "corr")

    def read(self, params: Cell, options: Options) -> tuple[TrancheModel, PoolTerms]:
        terms = read_given_terms(options, "GAUSS has no fitted parameters")
        return read_correlation(params, options), terms


def read_correlation(
    params: Cell, options: Options
) -> Loadings | BaseCorrelation | BaseCorrelationSurface:
    """Return the model. One correlation is a copula, which no interpolation changes."""
    kind, given = _CURVES[options["interpolation"]], read_base_correlations(params)
    if not given.detachments:
        return Loadings.gaussian(given.correlations[0])
    points = list(zip(given.detachments, given.correlations, strict=True))

    def curve(own: list[tuple[float, float]]) -> BaseCorrelation:
        return kind(*zip(*sorted(own), strict=True))

    if not given.maturities:
        return curve(points)
    found: dict[Hashable, tuple[Maturity, list[tuple[float, float]]]] = {}
    for end, point in zip(given.maturities, points, strict=True):
        found.setdefault(term_key(end), (end, []))[1].append(point)
    ends, curves = zip(*((end, curve(own)) for end, own in found.values()), strict=True)
    return BaseCorrelationSurface(ends, curves)


def curve_rows(curve: BaseCorrelation) -> Rows:
    """Return two columns: detachment and correlation."""
    return [list(point) for point in zip(curve.detachments, curve.correlations, strict=True)]


def surface_rows(curves: Sequence[tuple[Maturity, BaseCorrelation]]) -> Rows:
    """Return those after a column of maturities, which are years or dates."""
    return [
        [end.months / 12 if isinstance(end, Tenor) else end, *row]
        for end, curve in curves
        for row in curve_rows(curve)
    ]
