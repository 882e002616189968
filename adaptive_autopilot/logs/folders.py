"""Where a flight's files go. No flight is ever written over another."""

from __future__ import annotations

import itertools
import time
from pathlib import Path

from ..errors import InputError

BAG = "bag"
PX4_PARAMETERS = "px4.params"
"""As they were at the launch, if it was given them."""


def new_folder(parent: Path) -> Path:
    """Make and return a folder in `parent` that is named for the present time."""
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    for number in itertools.count(1):
        folder = parent / (name if number == 1 else f"{name}_{number}")
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            if not folder.exists():
                raise InputError(
                    f"{parent}: cannot make a folder here: {error.strerror}"
                ) from error
        else:
            break
    return folder


def flight_folder(wanted: Path | None) -> Path:
    """Return `wanted` if it is new or empty, and else a new folder in it, or in `flights`."""
    if wanted is None:
        return new_folder(Path("flights"))
    try:
        wanted.mkdir(parents=True, exist_ok=True)
        return new_folder(wanted) if any(wanted.iterdir()) else wanted
    except OSError as error:
        raise InputError(f"{wanted}: cannot be used as a folder: {error.strerror}") from error
