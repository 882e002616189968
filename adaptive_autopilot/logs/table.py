"""One flight as a table, whatever kind of log it came from."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]


class Series(NamedTuple):
    time_s: Array
    values: Array


class FlightEvent(NamedTuple):
    time_s: float
    name: str
    detail: str = ""
    severity: str = "info"


class Span(NamedTuple):
    """An interval spent in one PX4 mode or supervisor phase."""

    start_s: float
    end_s: float
    name: str


@dataclass
class Flight:
    """SI units, NED and FRD. docs/library.md lists the columns."""

    name: str
    time_s: Array
    columns: dict[str, Array]
    """One row for each time. NaN marks a missing value; what the log lacks has no column."""
    airborne: Mask
    tracked: Mask
    """The rows that the tracking figures cover."""
    window: str
    """What `tracked` means for this log, in words."""
    duration_s: float | None = None
    completed: bool | None = None
    crashed: bool | None = None
    gains: dict[str, Series] = field(default_factory=dict)
    """By `LOOP/TERM/AXIS/KIND`, where KIND is theta, total or max."""
    parameters: dict[str, Any] = field(default_factory=dict)
    """The last values in use: this package's in its own bags, PX4's in a ULog."""
    events: list[FlightEvent] = field(default_factory=list)
    modes: list[Span] = field(default_factory=list)
    phases: list[Span] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What was wrong with the log, or had to be assumed."""
    signals: dict[str, Series] = field(default_factory=dict)
    """What the log samples at other times than the rows': most columns, and some more."""
    vehicle: str | None = None
    """Its kind, if the log records it: multicopter, fixed-wing, VTOL and so on."""
    ends_in_air: bool = False

    def signal(self, name: str) -> Series | None:
        """Return a quantity as it was sampled, without the table's repeats of a held value."""
        if name in self.signals:
            return self.signals[name]
        return Series(self.time_s, self.columns[name]) if name in self.columns else None

    @property
    def end_s(self) -> float:
        """Return the last time in the air, or the last time of all if the vehicle never flew."""
        return float(self.time_s[self.airborne if self.airborne.any() else slice(None)][-1])


def split(log: Flight, starts_s: list[float]) -> list[Flight]:
    """Cut a log before each of `starts_s`. Times stay those of the whole log."""
    edges = [-np.inf, *starts_s, np.inf]
    return [_part(log, start, end) for start, end in pairwise(edges)]


def _part(log: Flight, start: float, end: float) -> Flight:
    def rows(time_s: Array) -> slice:
        return slice(*np.searchsorted(time_s, (start, end)))

    def clip(spans: list[Span]) -> list[Span]:
        inside = (span for span in spans if span.end_s >= start and span.start_s < end)
        return [Span(max(s.start_s, start), min(s.end_s, end), s.name) for s in inside]

    def cut(named: dict[str, Series]) -> dict[str, Series]:
        parts = {name: Series(t[rows(t)], values[rows(t)]) for name, (t, values) in named.items()}
        return {name: series for name, series in parts.items() if len(series.time_s)}

    own = rows(log.time_s)
    return replace(
        log,
        time_s=log.time_s[own],
        columns={k: v[own] for k, v in log.columns.items() if np.isfinite(v[own]).any()},
        airborne=log.airborne[own],
        tracked=log.tracked[own],
        gains=cut(log.gains),
        signals=cut(log.signals),
        parameters=dict(log.parameters),
        events=[event for event in log.events if start <= event.time_s < end],
        modes=clip(log.modes),
        phases=clip(log.phases),
        notes=list(log.notes),
    )
