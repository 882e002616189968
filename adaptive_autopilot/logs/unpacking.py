"""Decompression within a limit, so that a small file cannot fill the memory or the disk."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from ..errors import InputError

_ALWAYS_ALLOWED_BYTES = 512 * 2**20
_MOST_RATIO = 50  # real logs shrink to a third or a tenth
_BLOCK_BYTES = 2**20


class TooLargeError(InputError):
    """Unlike damage, this ends the reading."""


class UnpackLimit:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.bytes = max(_ALWAYS_ALLOWED_BYTES, _MOST_RATIO * path.stat().st_size)

    def check(self, size: int) -> None:
        if size > self.bytes:
            raise TooLargeError(
                f"{self._path}: unpacks to over {self.bytes / 2**20:.0f} MiB, the limit for a file "
                "of its size; if it is a real log, unpack it yourself"
            )

    def copy(self, read: Callable[[int], bytes], write: Callable[[bytes], object]) -> None:
        size = 0
        while block := read(_BLOCK_BYTES):
            size += len(block)
            self.check(size)
            write(block)
