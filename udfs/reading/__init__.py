"""Cells in, checked values out. Every refusal is an `InputError` that names the cell."""

from udfs.reading.correlations.base import read_base_correlations
from udfs.reading.correlations.matrix import read_correlation_matrix
from udfs.reading.credit.reader import read_credit
from udfs.reading.index import INDEX_OPTIONS, with_index
from udfs.reading.market import MARKET_OPTIONS, RATE_OPTIONS, read_market
from udfs.reading.options import Options
from udfs.reading.quotes.quote_set import QUOTE_OPTIONS, read_quote_set
from udfs.reading.quotes.reader import read_quotes
from udfs.reading.ranges import Strikes, read_matrix, read_range, read_strikes, read_vector
from udfs.reading.rates.reader import read_par_rates, read_rates
from udfs.reading.tables.choice import Reading
from udfs.reading.tables.pipeline import forget_tables
from udfs.reading.values.cells import block_of, is_blank
from udfs.reading.values.scalars import (
    BP,
    read_boolean,
    read_choice,
    read_date,
    read_fraction,
    read_maturity,
    read_number,
    read_recovery,
    read_running,
    read_spread,
    read_whole,
)
