"""Lets a node do the next piece of a long computation while it waits for a sample."""

from __future__ import annotations

from collections.abc import Iterator


class WorkAhead:
    """The pieces must depend on nothing that happens meanwhile. Then the result, and the sample at
    which it is ready, are the same whether or not anyone calls `advance`.
    """

    def __init__(self) -> None:
        self._pieces: Iterator[None] | None = None
        self._is_ahead = False

    def run(self, pieces: Iterator[None]) -> Iterator[None]:
        """Yield as `pieces` does."""
        self._pieces, self._is_ahead = pieces, False
        self.advance()
        while self._pieces is not None:
            self._is_ahead = False
            yield
            self.advance()

    def advance(self) -> None:
        """Do the next piece now, unless it has been done."""
        if self._pieces is not None and not self._is_ahead:
            self._is_ahead = True
            if next(self._pieces, self) is self:
                self._pieces = None
