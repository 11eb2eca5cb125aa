"""The proxy's legs and residuals, with their exact Jacobian, in one pass.

With d = level / s, s = sqrt(a^2 + nu^2) and u = (s z - a d) / nu, the mass M of defaults below
z in a regime has dM/dlevel = phi(d) Phi(u) / s and dM/da = phi(d) (nu phi(u) - a d Phi(u)) / s^2.
The level moves with each parameter so as to keep the default probability.
"""

import math

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.bivariate import FAR
from xl_pricer.numerics.jit import kernel
from xl_pricer.numerics.lanes import (
    WIDTH,
    Lanes,
    all_below,
    if_below,
    load,
    normal_cdf,
    normal_pdf,
    repeat,
    store,
    total,
)
from xl_pricer.numerics.normal import pdf, quantile
from xl_pricer.tranches.calibration.quotes.quote import LEAST_PREMIUM
from xl_pricer.tranches.calibration.rfl.proxy_arrays import (
    ANNUITY,
    BASE,
    PROTECTION,
    ROOT_WEIGHT,
    RUNNING,
    SLOPE,
    TARGET_ERROR,
    UPFRONT,
    Proxy,
)
from xl_pricer.tranches.calibration.rfl.search_space import Space, unpack
from xl_pricer.tranches.pools.regimes import (
    HIGH,
    LOADING,
    LOW,
    NU,
    SCALE,
    clamp,
    defaults_below,
    regime_table,
    solve_levels,
)

# What `_below` writes: M, P(Z < z), dM/dlevel, dM/da, and the default probability given Z = z.
_MASS, _CHANCE, _BY_LEVEL, _BY_LOADING, _EDGE = range(5)
_SLOT = 5
# On the log scale, a price below this share of its quote counts as hardly worse.
_LOG_FLOOR = 1e-4


@kernel
def _below(table: Floats, j: int, level: Lanes, z: Lanes, out: Floats, at: int) -> None:
    if all_below(z, 0.5 - FAR):
        for i in range(_SLOT):
            store(out, at + i, 0.0)
        return
    a, nu, inverse = table[j, LOADING], table[j, NU], 1.0 / table[j, SCALE]
    d = clamp(level * inverse, -80.0, 80.0)
    u = (z * table[j, SCALE] - a * d) * (1.0 / nu)
    height, inside = normal_pdf(d) * inverse, normal_cdf(u)
    store(out, at + _MASS, defaults_below(table, j, level, z))
    store(out, at + _CHANCE, normal_cdf(z))
    store(out, at + _BY_LEVEL, height * inside)
    store(out, at + _BY_LOADING, height * inverse * (nu * normal_pdf(u) - a * d * inside))
    store(out, at + _EDGE, normal_cdf((level - a * z) * (1.0 / nu)))


@kernel
def _expected_loss(proxy: Proxy, basis: float) -> Floats:
    """Return two rows: the pool's loss with each hazard times 1 + `basis`, and its slope."""
    curves = np.empty((2, proxy.loss.size))
    for s in range(proxy.total_loss.size):
        for t in range(proxy.starts[s, 0], proxy.starts[s + 1, 0]):
            left = max(1.0 - proxy.loss[t] / proxy.total_loss[s], 1e-100)
            decay = math.log(left)
            change = proxy.total_loss[s] * left * math.expm1(basis * decay)
            curves[0, t] = proxy.loss[t] - change
            curves[1, t] = -decay * (proxy.total_loss[s] * left + change)
    return curves


@kernel
def _strike_legs(
    proxy: Proxy,
    table: Floats,
    levels: Floats,
    curves: Floats,
    lgd: float,
    basis_at: int,
    out: Floats,
) -> None:
    """Add up each strike's two legs: out[k, leg] holds the gradient, then the value.

    The gradient is in the loadings at fixed nu, the thresholds, the recovery (1 - `lgd`) and the
    basis. `curves` is from `_expected_loss`.
    """
    regimes, size = len(table), out.shape[2] - 1
    # Slots 2 j and 2 j + 1 are at the ends of regime j, and the last one at a strike.
    ends = np.empty((2 * regimes + 1) * _SLOT * WIDTH)
    rows = np.empty((2 * regimes + 2) * WIDTH)
    spare = 2 * regimes * _SLOT
    for s in range(proxy.severity.size):
        severity = proxy.severity[s] * lgd
        for block in range(proxy.starts[s, 0] // WIDTH, proxy.starts[s + 1, 0] // WIDTH):
            level, density = load(levels, block), repeat(1e-300)
            for j in range(regimes):
                low, high = 2 * j * _SLOT, (2 * j + 1) * _SLOT
                _below(table, j, level, repeat(table[j, LOW]), ends, low)
                _below(table, j, level, repeat(table[j, HIGH]), ends, high)
                density += load(ends, high + _BY_LEVEL) - load(ends, low + _BY_LEVEL)
            loss, growth = load(curves, block), load(curves, block + proxy.loss.size // WIDTH)
            protection = load(proxy.weights, block)
            premium = load(proxy.weights, block + proxy.loss.size // WIDTH)
            for k in range(proxy.starts[s, 1], proxy.starts[s + 1, 1]):
                strike = proxy.strikes[k]
                if strike <= 0.0:
                    out[k, 0, size] += total(protection * loss)
                    out[k, 1, size] += total(premium * loss)
                    if basis_at >= 0:
                        out[k, 0, basis_at] += total(protection * growth)
                        out[k, 1, basis_at] += total(premium * growth)
                if not 0.0 < strike < severity:
                    continue
                cut = table[0, NU] * quantile(strike / severity)
                mass = chance = by_level = repeat(0.0)
                for j in range(regimes):
                    low, top = 2 * j * _SLOT, spare
                    z = (level - cut) * (1.0 / table[j, LOADING])
                    if all_below(z, table[j, LOW]):
                        top = low
                    elif all_below(0.0 - z, -table[j, HIGH]):
                        top = low + _SLOT
                    else:
                        _below(table, j, level, clamp(z, table[j, LOW], table[j, HIGH]), ends, top)
                    mass += load(ends, top + _MASS) - load(ends, low + _MASS)
                    chance += load(ends, top + _CHANCE) - load(ends, low + _CHANCE)
                    by_level += load(ends, top + _BY_LEVEL) - load(ends, low + _BY_LEVEL)
                    store(rows, j, load(ends, top + _BY_LOADING) - load(ends, low + _BY_LOADING))
                share = clamp(by_level / density, 0.0, 1.0)
                for j in range(regimes):
                    low, high = 2 * j * _SLOT, (2 * j + 1) * _SLOT
                    whole = load(ends, high + _BY_LOADING) - load(ends, low + _BY_LOADING)
                    store(rows, j, severity * (load(rows, j) - share * whole))
                    if j + 1 < regimes:
                        left = severity * load(ends, high + _EDGE) - strike
                        right = severity * load(ends, high + _SLOT + _EDGE) - strike
                        jump = if_below(left, 0.0, 0.0, left) - if_below(right, 0.0, 0.0, right)
                        jump -= share * (left - right)
                        store(rows, regimes + j, pdf(table[j, HIGH]) * jump)
                store(rows, 2 * regimes - 1, (share * loss - severity * mass) * (1.0 / lgd))
                if basis_at >= 0:
                    store(rows, basis_at, share * growth)
                store(rows, size, severity * mass - strike * chance)
                for i in range(size + 1):
                    out[k, 0, i] += total(protection * load(rows, i))
                    out[k, 1, i] += total(premium * load(rows, i))


@kernel
def evaluate(
    proxy: Proxy, space: Space, point: Floats, log_scale: bool, start: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the residuals, the quotes' legs, the loadings with nu, and the levels (a `start`).

    Each row of the first three holds a gradient in the point, then a value. The residuals are the
    quotes', then the penalty's. Errors on a `log_scale` keep a slope where a model price is almost
    nothing, which draws poor starts in.
    """
    regimes, size, count = space.regimes, point.size, len(proxy.quotes)
    values, loadings = np.empty(size), np.empty((regimes + 1, size + 1))
    nu = unpack(regimes, point, values, loadings)
    table = regime_table(values[:regimes], values[regimes : 2 * regimes - 1], nu, proxy.coarse)
    loadings[regimes, size] = nu
    lgd = 1.0 - point[space.recovery_at] if space.recovery_at >= 0 else 1.0
    curves = _expected_loss(proxy, point[space.basis_at] if space.basis_at >= 0 else 0.0)
    p = np.empty(proxy.loss.size)
    for s in range(proxy.severity.size):
        for t in range(proxy.starts[s, 0], proxy.starts[s + 1, 0]):
            p[t] = curves[0, t] / (proxy.severity[s] * lgd)
    levels = solve_levels(table, p, start)
    strikes = np.zeros((proxy.strikes.size, 2, size + 1))
    _strike_legs(proxy, table, levels, curves, lgd, space.basis_at, strikes)
    for j in range(regimes):
        loadings[j, size] = values[j]
        stretch = math.sqrt(nu * nu + values[j] ** 2)
        for k in range(len(strikes)):
            strikes[k, 0, j] *= stretch
            strikes[k, 1, j] *= stretch
    residuals = np.zeros((count + space.penalty_weights.size, size + 1))
    legs = np.zeros((count, 2, size + 1))
    for q in range(count):
        for leg in range(2):
            legs[q, leg, size] = proxy.quotes[q, ANNUITY if leg else PROTECTION]
            for i in range(size):
                legs[q, leg, i] = proxy.gap_slopes[q, leg, i]
                legs[q, leg, size] += proxy.gap_slopes[q, leg, i] * (point[i] - proxy.centre[i])
            for m in range(proxy.uses.shape[1]):
                share = -proxy.shares[q, m] if leg else proxy.shares[q, m]
                for i in range(size + 1):
                    legs[q, leg, i] += share * strikes[proxy.uses[q, m], leg, i]
        running, slope = proxy.quotes[q, RUNNING], proxy.quotes[q, SLOPE]
        scale = slope * legs[q, 1, size] + proxy.quotes[q, BASE]
        value = legs[q, 0, size] - running * legs[q, 1, size] - proxy.quotes[q, UPFRONT]
        error = value / max(scale, LEAST_PREMIUM)
        by_annuity = running + error * slope if scale > LEAST_PREMIUM else running
        gain = proxy.quotes[q, ROOT_WEIGHT] / max(scale, LEAST_PREMIUM)
        if log_scale and slope > 0.0:
            ratio = max(1.0 + error, 0.0) + _LOG_FLOOR
            error, gain = math.log(ratio / (1.0 + _LOG_FLOOR)), gain / ratio
        elif log_scale:
            error, gain = math.asinh(error), gain / math.sqrt(1.0 + error * error)
        residuals[q, size] = proxy.quotes[q, ROOT_WEIGHT] * (error - proxy.quotes[q, TARGET_ERROR])
        for i in range(size):
            residuals[q, i] = gain * (legs[q, 0, i] - by_annuity * legs[q, 1, i])
    for row in range(space.penalty_weights.size):
        y = 0.0
        for j in range(size):
            y += space.measures[row, j] * (values[j] - space.prior[j])
        weight, cubic = space.penalty_weights[row], space.cubic_factors[row]
        residuals[count + row, size] = weight * y * (1.0 + cubic * y * y)
        gain = weight * (1.0 + 3.0 * cubic * y * y)
        for j in range(size):
            for i in range(size):
                change = loadings[j, i] if j < regimes else (1.0 if i == j else 0.0)
                residuals[count + row, i] += gain * space.measures[row, j] * change
    return residuals, legs, loadings, levels
