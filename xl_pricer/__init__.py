"""Pricing of tranches, default baskets and credit-linked notes, in fractions and years.

The stable interface is `InputError`, `__version__` and the worksheet functions in `udfs`.
The subpackages are internal.
"""

from xl_pricer.errors import InputError

__version__ = "0.3.0"
__all__ = ["InputError", "__version__"]
