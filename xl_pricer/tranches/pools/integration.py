"""A finite pool over the factor: skip linear strikes, then transform or convolve the rest."""

from functools import partial
from itertools import pairwise

import numpy as np

from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.lanes import WIDTH, rows
from xl_pricer.numerics.threads import thread_map
from xl_pricer.tranches.pools.blocks import Blocks, Factor, skip_linear_strikes
from xl_pricer.tranches.pools.conditional import Series
from xl_pricer.tranches.pools.finite_pool_excess import add_excess
from xl_pricer.tranches.pools.finite_pool_shifts import add_shifts, saved_rows
from xl_pricer.tranches.pools.lattice import Lattice, rising
from xl_pricer.tranches.pools.transform import transform

# Rows of lanes, 64 bytes each: the chances of the blocks that are open at once, and what the
# by-name recursion may set aside for each thread.
_OPEN_ROWS = 65_536
_THREADED_ROWS = 1_000_000
# A thread gets at least this many operations on lanes, about 4 ms. The shares do not depend on
# the number of threads, so neither does the result.
_SHARE_OPERATIONS = 1e7
_MOST_SHARES = 8
# Tilting costs as much as this many terms of the transform, which seldom needs fewer again.
_TILT_TERMS = 20
# Fewer names than this leave a distribution too rough for the transform.
_FEW_NAMES = 20
# A strike is open in about this many blocks at each time.
_OPEN_BLOCKS = 4
# The recursion's rows span about this many standard deviations, and it fills this share of them.
_SPAN, _FILLED = 12.0, 0.6


def integrate(
    lattice: Lattice,
    factor: Factor,
    times: int,
    strikes: Floats,
    realised: Floats,
    tolerance: float,
) -> Floats:
    """Return E[(L - K)^+], shape (times, strikes, 1), for ascending strikes; all in lattice units.

    With `realised`, the last axis has instead the change as each name alone takes its bumped
    chances, then the change as each adds that amount for certain.
    """
    result = np.zeros((times, strikes.size, max(2 * realised.size, 1)))
    top, runs = float(strikes[-1]), factor.runs
    by_transform = 6 * _TILT_TERMS * _term_operations(lattice) * strikes.size
    each = min(recursion_operations(lattice, top), by_transform)
    count = int((runs[:, 2] - runs[:, 1]).sum())
    operations = each * min(_OPEN_BLOCKS * strikes.size * times, count)
    operations *= 4 if realised.size else 1
    shares = min(int(operations / _SHARE_OPERATIONS), _MOST_SHARES, times)
    run = partial(_run, lattice, strikes, realised, tolerance, count, result)
    if shares <= 1 or (realised.size and saved_rows(lattice, top) > _THREADED_ROWS):
        run(factor)
    else:
        edges = (np.arange(shares + 1) * times // shares * (len(runs) // times)).tolist()
        thread_map(run, [factor._replace(runs=runs[low:high]) for low, high in pairwise(edges)])
    return result


def recursion_operations(lattice: Lattice, span: float) -> float:
    """Return the operations on lanes that convolve one block over a `span` of rows."""
    alike, names = lattice.alike, lattice.order.size
    taps = int(lattice.first[alike])
    coarse = (taps + (0 if taps == alike else 2 * alike)) / lattice.stride
    return _FILLED * span * (coarse + lattice.jumps.size - taps + 2 * (names - alike))


def _term_operations(lattice: Lattice) -> float:
    """Return those of one term of the transform, for one block."""
    events, names = lattice.amounts.shape
    return names * (6.0 + 2.0 * events)


def _run(
    lattice: Lattice,
    strikes: Floats,
    realised: Floats,
    tolerance: float,
    most: int,
    result: Floats,
    factor: Factor,
) -> None:
    """Add the part of these runs, which are all those of their times and at `most` blocks."""
    size = lattice.amounts.size * (2 if realised.size else 1)
    room = min(most, max(_OPEN_ROWS // size, 2 * WIDTH))
    space = Blocks(
        rows(room * size).reshape(room, size * WIDTH),
        np.empty((room, 3 * WIDTH)),
        np.empty(room, np.int64),
        np.empty((room, strikes.size), np.bool_),
    )
    falling = factor.x.size > 0 and rising(lattice.amounts)
    steps = realised[:0] if realised.size else lattice.steps
    terms = lattice.amounts, steps, float(lattice.longest), falling, realised, strikes, tolerance
    series, run, block = Series.room_for(size), 0, 0
    while run < len(factor.runs):
        run, block, count = skip_linear_strikes(factor, run, block, *terms, series, space, result)
        blocks = Blocks._make([array[:count] for array in space])
        _transform(lattice, blocks, strikes, realised, tolerance, result)
        if not np.count_nonzero(blocks.open):
            continue
        if realised.size:
            needed = strikes[: blocks.open.nonzero()[1].max() + 1]
            add_shifts(lattice, blocks, realised, needed, tolerance, result)
        else:
            add_excess(lattice, blocks, strikes, tolerance, result)


def _transform(
    lattice: Lattice,
    blocks: Blocks,
    strikes: Floats,
    realised: Floats,
    tolerance: float,
    result: Floats,
) -> None:
    """Close each open strike for which the transform takes less than its share of the recursion."""
    terms_a_row = recursion_operations(lattice, 1.0) / _term_operations(lattice)
    if lattice.order.size < _FEW_NAMES or terms_a_row * strikes[-1] < 2 * _TILT_TERMS:
        return
    spans = _SPAN * np.sqrt(abs(blocks.moments[:, 2 * WIDTH :]).max(axis=1))
    highest = (blocks.open * strikes).max(axis=1)
    most = terms_a_row * np.minimum(spans, highest) / blocks.open.sum(axis=1)
    worth = most >= 2 * _TILT_TERMS
    for k in range(strikes.size - 1, -1, -1):
        chosen = np.flatnonzero(blocks.open[:, k] & worth)
        if chosen.size:
            part = np.zeros((len(result), result.shape[2]))
            terms = chosen, most[chosen], realised, float(strikes[k]), tolerance
            blocks.open[chosen, k] = ~transform(lattice.amounts, blocks, *terms, part)
            own = slice(blocks.times[0], blocks.times[-1] + 1)
            result[own, k] += part[own]
