"""Correlation matrices: their checks and their square roots."""

import numpy as np

from xl_pricer.errors import InputError
from xl_pricer.numerics.arrays import Floats

# Entries that differ by less than this, and eigenvalues this near 0, are a spreadsheet's rounding.
_ROUNDING = 1e-10


def check_correlations(matrix: Floats, argument: str) -> None:
    """Refuse a square matrix that is no correlation matrix, with the cause."""

    def entry(row: int, column: int) -> str:
        return f"{matrix[row, column]:.12g} in row {row + 1}, column {column + 1}"

    for row in np.flatnonzero(~(np.abs(matrix.diagonal() - 1.0) <= _ROUNDING))[:1]:
        raise InputError(
            argument,
            f"has {entry(row, row)}, but a correlation matrix has 1 all along its diagonal",
            "type 1 there",
        )
    for row, column in np.argwhere(~(np.abs(matrix) <= 1.0 + _ROUNDING))[:1]:
        raise InputError(argument, f"has {entry(row, column)}", "give correlations from -1 to 1")
    for row, column in np.argwhere(np.abs(matrix - matrix.T) > _ROUNDING)[:1]:
        raise InputError(
            argument,
            f"is not symmetric, with {entry(row, column)} but {entry(column, row)}",
            "make them equal",
        )
    least = least_eigenvalue(matrix)
    if least < 0.0:
        raise InputError(
            argument,
            f"is not positive semi-definite (its smallest eigenvalue is {least:.3g}), so no names "
            "can have these correlations together",
            "correct them, or multiply those off the diagonal by "
            f"{np.floor(1e4 / (1.0 - least)) / 1e4:g}",
        )


def least_eigenvalue(matrix: Floats) -> float:
    """Return a symmetric matrix's smallest eigenvalue, or 0 if that is only rounding."""
    least = float(np.linalg.eigvalsh(matrix)[0])
    return least if abs(least) > _ROUNDING else 0.0


def square_root(matrix: Floats) -> Floats:
    """Return the symmetric root of a positive semi-definite matrix.

    Unlike Cholesky's factor it exists for a singular matrix. It is also unique and continuous, so
    a seed gives the same paths on every machine, and nearly the same after a small bump.
    """
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.sqrt(np.where(values > _ROUNDING, values, 0.0))) @ vectors.T
