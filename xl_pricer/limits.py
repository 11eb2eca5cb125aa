"""Sizes past which a request is refused at once."""

MAX_POOL_NAMES = 1_000
MAX_BASKET_NAMES = 200
MAX_YEARS = 50
MAX_QUOTES = 5_000
MAX_PATHS = 100_000_000
MAX_FILE_BYTES = 20_000_000
# The longest table, with 50 columns.
MAX_FILE_CELLS = 5_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_TRADES = 5_000
MAX_BOOK_NAMES = 10_000
MAX_SCENARIOS = 10_000
# Rows of the tables of pools and of scenarios: 500 days of 600 names.
MAX_LONG_ROWS = 300_000
# Quotes times unknowns in the linear programme for bounds, which holds a few dense copies.
MAX_PROGRAMME_CELLS = 10_000_000
