"""Paths in batches, batches on threads, and the ratio of two means with its standard error."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from xl_pricer.errors import InputError, option
from xl_pricer.limits import MAX_PATHS
from xl_pricer.numerics.arrays import Floats
from xl_pricer.numerics.jit import summing_kernel
from xl_pricer.numerics.threads import thread_map
from xl_pricer.simulation.streams import Stream, start_batch

T = TypeVar("T")
Batches = Iterator[tuple[Stream, int]]

# Enough paths to hide the cost of a call from Python, and few enough for a row to stay in cache.
BATCH = 1024
# A standard error needs two paths.
LEAST_PATHS = 2
# A block of fewer draws than this is not worth a thread.
_BLOCK_DRAWS = 400_000
# Every block's totals are kept until the end, so their number is bounded.
_MOST_BLOCKS = 256


@dataclass(frozen=True)
class Sampling:
    """How many paths, and which. The same seed always gives the same paths."""

    paths: int = 100_000
    seed: int = 1

    def __post_init__(self) -> None:
        if not LEAST_PATHS <= self.paths <= MAX_PATHS:
            raise InputError(
                option("paths"), f"is {self.paths:,}", f"give from {LEAST_PATHS} to {MAX_PATHS:,}"
            )
        if not 0 <= self.seed < 2**63:
            raise InputError(
                option("seed"), f"is {self.seed}", "give a whole number from 0 to 2^63 - 1"
            )

    def run(self, block: Callable[[Batches], T], names: int) -> list[T]:
        """Return `block` of each run of batches, in order. A batch is a stream and its paths.

        The runs depend on the numbers of paths and `names`, never on the threads.
        """
        batches = -(-self.paths // BATCH)
        count = max(1, min(self.paths * names // _BLOCK_DRAWS, batches, _MOST_BLOCKS))

        def run_block(index: int) -> T:
            return block(self._batches(index * batches // count, (index + 1) * batches // count))

        return thread_map(run_block, range(count))

    def _batches(self, first: int, last: int) -> Batches:
        stream = np.zeros(1, np.uint64)
        for batch in range(first, last):
            start_batch(stream, self.seed, batch)
            yield stream, min(BATCH, self.paths - batch * BATCH)


@summing_kernel
def _moments(top: Floats, bottom: Floats) -> tuple[float, float, float, float, float]:
    """Return the two means, and the three sums of products of deviations from them."""
    x = y = xx = xy = yy = 0.0
    for path in range(top.size):
        x += top[path]
        y += bottom[path]
    x, y = x / top.size, y / top.size
    for path in range(top.size):
        dx, dy = top[path] - x, bottom[path] - y
        xx += dx * dx
        xy += dx * dy
        yy += dy * dy
    return x, y, xx, xy, yy


class Ratio:
    """The running means of two legs, `top` and `bottom`, and their covariances."""

    def __init__(self) -> None:
        self.paths = 0
        self.top = self.bottom = self._xx = self._xy = self._yy = 0.0

    def add(self, top: Floats, bottom: Floats) -> None:
        """Count a batch of paths."""
        self._merge(top.size, *_moments(top, bottom))

    def join(self, other: "Ratio") -> None:
        """Count another's paths."""
        self._merge(other.paths, other.top, other.bottom, other._xx, other._xy, other._yy)

    def _merge(self, paths: int, x: float, y: float, xx: float, xy: float, yy: float) -> None:
        share = paths / (self.paths + paths)
        dx, dy, weight = x - self.top, y - self.bottom, share * self.paths
        self.paths += paths
        self.top += share * dx
        self.bottom += share * dy
        self._xx += xx + weight * dx * dx
        self._xy += xy + weight * dx * dy
        self._yy += yy + weight * dy * dy

    def estimate(self, one_default: float) -> tuple[float, float]:
        """Return c = top / bottom and its error, sd(top - c bottom) / (bottom sqrt(paths)).

        A sample with no default has no variance, yet proves little. So the error is at least
        what one more path would add, were it to lose `one_default`.
        """
        ratio = self.top / self.bottom
        squares = max(self._xx - 2.0 * ratio * self._xy + ratio * ratio * self._yy, 0.0)
        error = math.sqrt(squares / (self.paths * (self.paths - 1.0)))
        return ratio, max(error, one_default / self.paths) / self.bottom
