"""The worksheet functions. Each takes what Excel would pass and returns a number or rows."""

from udfs.base_correlation_map import BASE_CORR_MAP
from udfs.baskets import FTD_SPREAD, NTD_IMPLIED, NTD_RISK, NTD_SIMULATE, NTD_SPREAD
from udfs.books import BOOK_EXPLAIN, BOOK_RISK, BOOK_SCENARIOS
from udfs.calibration import (
    BASE_CORR,
    COMPOUND_CORR,
    IMPLIED_CALIBRATE,
    RFL2_CALIBRATE,
    RFL3_CALIBRATE,
    TRANCHE_FIT,
)
from udfs.cds import CDS_RISK, CDS_SPREAD, CDS_SURVIVAL, CDS_UPFRONT
from udfs.excel import register_with_xlwings
from udfs.help import PRICER_ERROR, PRICER_VERSION
from udfs.notes import BCLN_COUPON, BCLN_PRICE, BCLN_RISK, BCLN_SIMULATE
from udfs.rates import ZERO_CURVE
from udfs.registry import FUNCTIONS
from udfs.tables import PRICER_READ
from udfs.tranche_bounds import TRANCHE_BOUNDS
from udfs.tranche_risk import TRANCHE_RISK
from udfs.tranches import (
    GAUSS_SPREAD,
    GAUSS_UPFRONT,
    IMPLIED_SPREAD,
    IMPLIED_UPFRONT,
    RFL2_SPREAD,
    RFL2_UPFRONT,
    RFL3_SPREAD,
    RFL3_UPFRONT,
    TRANCHE_LOSS,
)

__all__ = sorted(FUNCTIONS)

register_with_xlwings()
