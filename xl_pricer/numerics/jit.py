"""The decorators that turn a function into a numba kernel.

Kernels release the GIL and never use numba's thread pool, which aborts on concurrent calls;
`threads.thread_map` runs them in parallel instead. No mode assumes away NaN or infinity.
Each new combination of argument types compiles again, so pass floats as floats and arrays as
writable C-ordered float64 or int64.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from xl_pricer.numerics.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: Any) -> F:
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    dispatcher: Any = numba.njit(function, **options)
    dispatcher._cache = KernelCache(function)
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile `function`, keeping its order of arithmetic but fusing multiply and add."""
    return _compile(function, fastmath={"contract"})


def summing_kernel(function: F) -> F:
    """Compile `function` with its sums free to be reordered, so that they vectorise."""
    return _compile(function, fastmath={"contract", "reassoc", "nsz"})


def inline_kernel(function: F) -> F:
    """Compile a scalar `function` that LLVM must inline, so that its callers' loops vectorise."""
    return _compile(function, fastmath={"contract"}, forceinline=True)


def step_kernel(function: F) -> F:
    """Compile a step of a hot loop, which creates and returns no arrays.

    It is inlined, and skips the atomic reference counts that numba keeps on array arguments.
    """
    return _compile(function, fastmath={"contract"}, forceinline=True, _nrt=False)
