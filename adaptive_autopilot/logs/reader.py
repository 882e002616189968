"""Open any supported log."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from .bag import Bag
from .own_flights import own_flights
from .px4_flights import px4_flights
from .recording import read_recordings
from .table import Flight
from .ulog import is_ulog, ulog_flights

_SUFFIXES = re.compile(r"(?<=.)(\.(ulg|mcap|db3|xz|gz|zstd))+$", re.IGNORECASE)
_NO_STATE = "holds no PX4 odometry, position, attitude or body rates, so there is nothing to show"


def read_flights(path: Path | str) -> list[Flight]:
    """Return every flight in a bag or a ULog: at least one, even if the vehicle never took off.

    Raises InputError, with a one-line cause, for anything that is no flight log.
    """
    path = Path(path)
    try:
        head = b""
        if not path.is_dir():
            with path.open("rb") as file:
                head = file.read(8)
        # Logs hold NaN and infinity where a value was not known.
        with np.errstate(invalid="ignore", over="ignore"):
            flights = ulog_flights(path, _name(path)) if is_ulog(head) else _bag_flights(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if not flights:
        raise InputError(f"{path}: {_NO_STATE}")
    return _numbered(flights)


def read_all(paths: Sequence[Path]) -> list[Flight]:
    """Return the flights of all the logs, with distinct names."""
    found = [(path, flight) for path in paths for flight in read_flights(path)]
    names = [flight.name for _, flight in found]
    for path, flight in found:
        if names.count(flight.name) > 1:
            flight.name = f"{_named_after(path).parent.name}/{flight.name}"
    return _numbered([flight for _, flight in found])


def _numbered(flights: list[Flight]) -> list[Flight]:
    names = [flight.name for flight in flights]
    for at, flight in enumerate(flights):
        if names.count(names[at]) > 1:
            flight.name += f" #{names[: at + 1].count(names[at])}"
    return flights


def _bag_flights(path: Path) -> list[Flight]:
    bag = Bag(path)
    recordings = read_recordings(bag)
    flights = []
    for namespace, recording in sorted(recordings.items()):
        name = f"{_name(path)} {namespace}".strip() if len(recordings) > 1 else _name(path)
        if "reference" in recording.rows:
            found = own_flights(name, recording)
        else:
            found = px4_flights(name, recording.px4, recording.events, bag=True)
        for flight in found:
            flight.notes += recording.notes
        flights += found
    errors = (e for each in recordings.values() for e in each.events if e.severity == "error")
    causes = bag.damage + [f"it reports {event.name!r}, {event.detail!r}" for event in errors]
    if not flights and causes:
        raise InputError(f"{path}: no flight could be read: {causes[0]}")
    return flights


def _named_after(path: Path) -> Path:
    """Return the file or folder, or the folder above where that says more."""
    path = path.resolve()
    while path.name in ("metadata.yaml", "bag") and path.parent.name:
        path = path.parent
    return path


def _name(path: Path) -> str:
    return _SUFFIXES.sub("", _named_after(path).name).encode("utf-8", "replace").decode()
