"""The options that both simulations take."""

from udfs.reading import Options
from xl_pricer.errors import option
from xl_pricer.numerics.arrays import Floats
from xl_pricer.simulation.sampling import Sampling
from xl_pricer.time_limit import check_time_limit

SAMPLING_OPTIONS = ("paths", "seed")

# Seconds of one core, measured on 2, 20 and 125 names: for a name on a path, and for a cell of a
# correlation matrix on a path. The rest of a path costs as much as a few names.
_GAUSSIAN_NAME, _OTHER_NAME, _MATRIX_CELL = 2e-8, 4e-8, 5e-10
_NAMES_OF_OVERHEAD = 4
# Stochastic recovery draws a loss beside each default.
_NESTED_FACTOR = 2


def read_sampling(options: Options, names: int = 0, matrix: Floats | None = None) -> Sampling:
    """Return the number of paths and the seed, for so many names and any correlation matrix."""
    paths, gaussian = options["paths"], options["copula"] == "gaussian"
    path_seconds = (names + _NAMES_OF_OVERHEAD) * (_GAUSSIAN_NAME if gaussian else _OTHER_NAME)
    path_seconds += 0.0 if matrix is None else _MATRIX_CELL * matrix.size
    check_time_limit(
        paths * path_seconds * (_NESTED_FACTOR if "outer" in options else 1),
        option("paths"),
        f"is {paths:,} on {names} names",
        "lower it, or save the workbook and run 'xl-pricer cell FILE SHEET!CELL' on this cell",
    )
    return Sampling(paths, options["seed"])
