"""What a tranche model assumes of the pool: its recovery and index basis, given or fitted."""

from udfs.reading import Options
from udfs.reading.option_table import FIT
from xl_pricer.errors import InputError, option
from xl_pricer.tranches.pool_terms import BASIS, RECOVERY, PoolTerms

# The terms that may be given or fitted, in the order in which they follow fitted parameters.
TERMS = (RECOVERY, BASIS)


def read_terms(options: Options) -> PoolTerms:
    """Return the terms that the options give; what is to be fitted is left unset."""
    given = {key: value for key in options.among(TERMS) if (value := options[key]) != FIT}
    return PoolTerms(krekel=options["recovery_model"] == "krekel", **given)


def read_given_terms(options: Options, because: str) -> PoolTerms:
    """Return the terms where none can be fitted. `because` completes "it is fit, but"."""
    for key in fitted_terms(options):
        raise InputError(option(key), f"is fit, but {because}", "type a fraction, such as 0")
    return read_terms(options)


def fitted_terms(options: Options) -> tuple[str, ...]:
    """Return the terms that are set to `fit`."""
    return tuple(key for key in options.among(TERMS) if options[key] == FIT)
