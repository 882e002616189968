"""Finds a good point in a box by the cross-entropy method, a batch of trials at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Final

import numpy as np

_BATCH: Final = 36
_KEPT: Final = 8
_ROUNDS: Final = 14
_MEMORY: Final = 0.4  # of the last spread, which keeps it from collapsing before it has arrived
# The same trials every time, so that a bag replays exactly.
_TRIALS: Final = np.random.RandomState(0).standard_normal((_ROUNDS, _BATCH, 10))


def _keep_freed_memory() -> None:
    """A batch's arrays come to about a megabyte. glibc would give that back to the system after
    each batch and take page faults in the next, unless it has once seen a larger block freed.
    """
    np.empty(4 << 20, np.uint8)


class BoxSearch:
    """`cost` takes one point in each row. It need not be smooth."""

    def __init__(self, cost: Callable[[Any], Any], start: Any, low: Any, high: Any) -> None:
        self.best = np.clip(start, low, high)
        self._cost, self._low, self._high = cost, low, high
        _keep_freed_memory()

    def work(self) -> Iterator[None]:
        """Yields before each batch, so that flight can go on."""
        mean, size = self.best, len(self.best)
        spread = np.diag((0.4 * (self._high - self._low)) ** 2)
        for trials in _TRIALS:
            yield
            root = np.linalg.cholesky(spread + 1e-12 * np.eye(size))
            points = np.clip(mean + trials[:, :size] @ root.T, self._low, self._high)
            points[0] = self.best
            kept = points[np.argsort(self._cost(points), kind="stable")[:_KEPT]]
            moves = kept - mean
            spread = _MEMORY * spread + (1.0 - _MEMORY) * moves.T @ moves / _KEPT
            self.best, mean = kept[0], kept.mean(axis=0)
