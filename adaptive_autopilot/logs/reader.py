"""Open any supported log."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from .bag import Bag, holds_bag
from .batches import Batches
from .own_flights import own_flights
from .px4_flights import px4_flights
from .recording import read_recordings
from .table import Flight
from .ulog import ulog_flights
from .ulog_file import is_ulog, ulogs_in

_SUFFIXES = re.compile(r"(?<=.)(\.(ulg|mcap|db3|xz|gz|zstd))+$", re.IGNORECASE)
_LISTED_TOPICS = 8
_NO_STATE = "holds no PX4 odometry, position, attitude or body rates"


def read_flights(path: Path | str) -> list[Flight]:
    """Return every flight in a bag, a ULog or a folder of ULogs: at least one, flown or not.

    Raises InputError, with a one-line cause, for anything that is no flight log.
    """
    path = Path(path)
    try:
        if path.is_dir() and not holds_bag(path) and (ulogs := ulogs_in(path)):
            return _folder_flights(ulogs)
        if path.is_dir() or not is_ulog(path):
            return bag_flights(path)
        # Logs hold NaN and infinity where a value was not known.
        with np.errstate(invalid="ignore", over="ignore"):
            flights = ulog_flights(path, _name(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if not flights:
        raise InputError(f"{path}: {_NO_STATE}, so there is nothing to show")
    return _numbered(flights)


def read_all(paths: Sequence[Path]) -> list[Flight]:
    """Return the flights of all the logs, with distinct names."""
    return _distinct([(path, flight) for path in paths for flight in read_flights(path)])


def _folder_flights(ulogs: Sequence[Path]) -> list[Flight]:
    """A card often holds a few logs that were cut off at once; they cost the others nothing."""
    found, failures = [], []
    for path in ulogs:
        try:
            found += [(path, flight) for flight in read_flights(path)]
        except InputError as error:
            failures.append(error)
    if not found:
        raise failures[0]
    found[0][1].notes += [f"Left out of the folder: {error}." for error in failures]
    return _distinct(found)


def _distinct(found: Sequence[tuple[Path, Flight]]) -> list[Flight]:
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


def bag_flights(path: Path, batches: Batches | None = None) -> list[Flight]:
    """`batches` are the bag's messages, if whoever wrote it still has them."""
    bag = Bag(path)
    with np.errstate(invalid="ignore", over="ignore"):
        recordings = read_recordings(bag, batches)
    flights = []
    for namespace, recording in sorted(recordings.items()):
        name = f"{_name(path)} {namespace}".strip() if len(recordings) > 1 else _name(path)
        with np.errstate(invalid="ignore", over="ignore"):
            if "reference" in recording.rows:
                found = own_flights(name, recording)
            else:
                found = px4_flights(name, recording.px4, recording.events, bag=True)
        for flight in found:
            flight.notes[:0] = recording.notes
        flights += found
    errors = (e for each in recordings.values() for e in each.events if e.severity == "error")
    causes = bag.damage + [f"it reports {event.name!r}, {event.detail!r}" for event in errors]
    causes += [
        note[:-1] for each in recordings.values() for note in each.notes if "left out" in note
    ]
    if not flights and causes:
        raise InputError(f"{path}: no flight could be read: {causes[0]}")
    if not flights:
        listed = sorted(bag.topic_names)
        more = f" and {len(listed) - _LISTED_TOPICS} more" * (len(listed) > _LISTED_TOPICS)
        topics = ", ".join(map(repr, listed[:_LISTED_TOPICS])) or "none"
        raise InputError(
            f"{path}: {_NO_STATE}, from the bridge or MAVROS; its topics are {topics}{more}"
        )
    return _numbered(flights)


def _named_after(path: Path) -> Path:
    """Return the file or folder, or the folder above where that says more."""
    path = path.resolve()
    while path.name in ("metadata.yaml", "bag") and path.parent.name:
        path = path.parent
    return path


def _name(path: Path) -> str:
    return _SUFFIXES.sub("", _named_after(path).name).encode("utf-8", "replace").decode()
