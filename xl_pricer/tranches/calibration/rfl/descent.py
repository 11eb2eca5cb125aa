"""Many local least-squares searches of the proxy, inside one kernel.

Each is Levenberg and Marquardt's method within the space's limits. Where no parameters fit
exactly, the Jacobian at the best fit is singular and Gauss-Newton steps crawl, so the curvature
that they omit is learnt by the secant update of Dennis, Gay and Welsch.
"""

import math

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.jit import kernel
from xl_pricer.tranches.calibration.rfl.proxy_arrays import Proxy
from xl_pricer.tranches.calibration.rfl.residuals import evaluate
from xl_pricer.tranches.calibration.rfl.search_space import LEAST_NU, MAX_LOADING, Space, confine

# No coordinate moves further in a step, so that it cannot leap onto a plateau.
_LONGEST_STEP = 1.0
# Errors of 1e-14, the rounding of a price.
_EXACT = 1e-28
# A search ends after this many steps in a row that gain less than its tolerance.
_MOST_IDLE_STEPS = 4


@kernel
def _normal_equations(residuals: Floats) -> Floats:
    """Return [J r]' [J r]: the Gauss-Newton matrix, bordered by the gradient and the objective."""
    size = residuals.shape[1]
    product = np.zeros((size, size))
    for q in range(len(residuals)):
        for i in range(size):
            for j in range(size):
                product[i, j] += residuals[q, i] * residuals[q, j]
    return product


@kernel
def _invert(matrix: Floats) -> bool:
    """Invert a symmetric matrix in place, and tell whether it was positive definite."""
    for k in range(len(matrix)):
        if not matrix[k, k] > 0.0:
            return False
        pivot, matrix[k, k] = 1.0 / matrix[k, k], 1.0
        for j in range(len(matrix)):
            matrix[k, j] *= pivot
        for i in range(len(matrix)):
            if i != k:
                factor, matrix[i, k] = matrix[i, k], 0.0
                for j in range(len(matrix)):
                    matrix[i, j] -= factor * matrix[k, j]
    return True


@kernel
def _limits(space: Space, point: Floats, loadings: Floats) -> Floats:
    """Return rows (n, slack): to first order, a step is allowed if each n . step <= slack."""
    size, regimes = point.size, space.regimes
    limits = np.zeros((2 * size + 3 * regimes, size + 1))
    for i in range(size):
        limits[2 * i, i], limits[2 * i, size] = 1.0, space.upper[i] - point[i]
        limits[2 * i + 1, i], limits[2 * i + 1, size] = -1.0, point[i] - space.lower[i]
    for j in range(regimes):
        row = 2 * size + j
        for i in range(size):
            limits[row, i] = loadings[j, i]
        limits[row, size] = max(MAX_LOADING - loadings[j, size], 0.0)
    for i in range(regimes, 2 * regimes - 2):
        row = 2 * size + i
        limits[row, i], limits[row, i + 1], limits[row, size] = 1.0, -1.0, point[i + 1] - point[i]
    if space.falling:
        row = 2 * size + 2 * regimes
        for i in range(size):
            limits[row, i] = -loadings[regimes, i]
        limits[row, size] = max(loadings[regimes, size] - LEAST_NU, 0.0)
        for j in range(1, regimes):
            limits[row + j, j], limits[row + j, j - 1] = 1.0, -1.0
            limits[row + j, size] = point[j - 1] - point[j]
    return limits


@kernel
def _limited_step(inverse: Floats, normal: Floats, limits: Floats, step: Floats) -> None:
    """Write the Newton step, held to each limit that it meets, the nearest first."""
    size = step.size
    along = np.empty(size)
    for i in range(size):
        step[i] = 0.0
        for j in range(size):
            step[i] -= inverse[i, j] * normal[j, size]
    for _ in range(size):
        first, nearest, beyond = -1, 1.0, 0.0
        for row in range(len(limits)):
            move = 0.0
            for i in range(size):
                move += limits[row, i] * step[i]
            slack = limits[row, size]
            if move > slack + 1e-12 and slack < nearest * move:
                first, nearest, beyond = row, slack / move, move - slack
        if first < 0:
            return
        stiffness = 1e-300
        for i in range(size):
            along[i] = 0.0
            for j in range(size):
                along[i] += inverse[i, j] * limits[first, j]
            stiffness += along[i] * limits[first, i]
        for i in range(size):
            step[i] -= along[i] * beyond / stiffness
            for j in range(size):
                inverse[i, j] -= along[i] * along[j] / stiffness


@kernel
def _quadratic(matrix: Floats, step: Floats) -> float:
    value = 0.0
    for i in range(step.size):
        for j in range(step.size):
            value += step[i] * matrix[i, j] * step[j]
    return value


@kernel
def _update_curvature(curvature: Floats, step: Floats, old: Floats, new: Floats) -> None:
    """Update the estimate of sum r_q Hessian(r_q), from the residuals before and after a step."""
    size = step.size
    wanted, change = np.zeros(size), np.zeros(size)
    step_curvature = seen = 0.0
    for i in range(size):
        for q in range(len(new)):
            wanted[i] += (new[q, i] - old[q, i]) * new[q, size]
            change[i] += new[q, i] * new[q, size] - old[q, i] * old[q, size]
        step_curvature += change[i] * step[i]
        seen += wanted[i] * step[i]
    shrink = min(abs(seen) / (abs(_quadratic(curvature, step)) + 1e-300), 1.0)
    miss = 0.0
    for i in range(size):
        for j in range(size):
            curvature[i, j] *= shrink
            wanted[i] -= curvature[i, j] * step[j]
        miss += wanted[i] * step[i]
    for i in range(size if step_curvature > 1e-100 else 0):
        for j in range(size):
            cross = wanted[i] * change[j] + change[i] * wanted[j]
            curvature[i, j] += (
                cross - miss * change[i] * change[j] / step_curvature
            ) / step_curvature


@kernel
def descend(
    proxy: Proxy, space: Space, points: Floats, log_scale: bool, steps: int, tolerance: float
) -> Floats:
    """Move each row of `points` downhill for at most `steps` prices; return their objectives.

    A search ends sooner once its steps gain less than the share `tolerance` of the objective.
    """
    size = points.shape[1]
    objectives = np.empty(len(points))
    matrix, step, trial = np.empty((size, size)), np.empty(size), np.empty(size)
    for row in range(len(points)):
        point = points[row]
        confine(space, point)
        residuals, _, loadings, levels = evaluate(proxy, space, point, log_scale, np.empty(0))
        normal, curvature = _normal_equations(residuals), np.zeros((size, size))
        damping, growth, curved, idle, steps_left = 0.3 * normal[size, size], 2.0, 0.0, 0, steps
        for _ in range(4 * steps):
            objective = float(normal[size, size])
            if steps_left == 0 or idle >= _MOST_IDLE_STEPS or not objective > _EXACT:
                break
            for i in range(size):
                for j in range(size):
                    matrix[i, j] = normal[i, j] + curved * curvature[i, j]
                matrix[i, i] += damping + 1e-15 * normal[i, i]
            if not _invert(matrix):
                damping, curved = damping * (1.0 if curved else 4.0), 0.0
                continue
            _limited_step(matrix, normal, _limits(space, point, loadings), step)
            longest = 0.0
            for i in range(size):
                longest = max(longest, abs(step[i]))
                trial[i] = point[i] + step[i]
            if not longest <= _LONGEST_STEP:
                damping *= 4.0
                continue
            if longest < 1e-14:
                break
            confine(space, trial)
            promised = 0.0
            for i in range(size):
                step[i] = trial[i] - point[i]
                promised -= 2.0 * step[i] * normal[i, size]
            promised -= _quadratic(normal, step)
            extra = _quadratic(curvature, step)
            moved, _, moved_loadings, moved_levels = evaluate(
                proxy, space, trial, log_scale, levels
            )
            moved_normal = _normal_equations(moved)
            gain = objective - float(moved_normal[size, size])
            steps_left -= 1
            expected = promised - curved * extra
            curved = 1.0 if abs(promised - extra - gain) < abs(promised - gain) else 0.0
            if max(gain, abs(expected)) < tolerance * objective:
                idle += 1
            elif gain > 0.0:
                idle = 0
            if not gain > 0.0:
                damping, growth = damping * growth, 2.0 * growth
                continue
            quality = 2.0 * min(gain / max(expected, 1e-300), 1.0) - 1.0
            damping, growth = damping * max(0.2, 1.0 - quality**3), 2.0
            _update_curvature(curvature, step, residuals, moved)
            residuals, loadings, levels, normal = moved, moved_loadings, moved_levels, moved_normal
            for i in range(size):
                point[i] = trial[i]
        objectives[row] = normal[size, size] if normal[size, size] >= 0.0 else math.inf
    return objectives
