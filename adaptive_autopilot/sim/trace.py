"""A simulated flight's tracking, kept in memory: all that sweeps and benchmarks need of it."""

from __future__ import annotations

import struct
from typing import Any, Final

import numpy as np

from ..control.maths.rotations import yaw_of
from ..control.maths.vectors import sub
from ..logs.table import Array
from ..logs.tracking import tracking_figures
from ..messages import Event, Guidance, Message, Phase, Truth
from ..missions.mission import Mission
from ..parameters.settings import Settings
from .closed_loop import ClosedLoop

# Time, position error, yaw error, roll rate and pitch rate; then the reference's acceleration.
_ROW: Final = struct.Struct("9d")


class Trace:
    def __init__(self) -> None:
        self.events: list[dict[str, Any]] = []
        self._rows = bytearray()
        self._truths: list[Truth] = []  # of the samples that are still on the link
        self._began = self._ended = -1.0

    def take(self, messages: list[Message], now: float) -> None:
        for message in messages:
            if isinstance(message, Truth):
                self._truths.append(message)
            elif isinstance(message, Guidance):
                self._on_guidance(message, now)
            elif isinstance(message, Event):
                self.events.append(
                    {
                        "time_s": now,
                        "name": message.name,
                        "detail": message.detail,
                        "severity": message.severity,
                    }
                )

    def rows(self) -> Array:
        """Return the time, the position error, the yaw error, and the roll and pitch rates."""
        return self._table()[:, :7]

    def asked(self) -> Array:
        """Return the reference's horizontal acceleration, for each of `rows`."""
        return self._table()[:, 7:]

    def figures(self, start_s: float = 0.0, end_s: float = 1e9) -> dict[str, float | None]:
        """Return the tracking figures of a segment of the mission, timed from lift-off."""
        rows = self.rows()
        rows = rows[(rows[:, 0] >= self._began + start_s) & (rows[:, 0] < self._began + end_s)]
        return tracking_figures(rows[:, 0], rows[:, 1:4], rows[:, 4], rows[:, 5:])

    def summary(self) -> dict[str, Any]:
        names = [event["name"] for event in self.events]
        return {
            "completed": "mission-complete" in names and "crashed" not in names,
            "crashed": "crashed" in names,
            "duration_s": self._ended - self._began if self._began >= 0.0 else None,
            **self.figures(),
            "events": self.events,
        }

    def _table(self) -> Array:
        return np.frombuffer(self._rows).reshape(-1, 9)

    def _on_guidance(self, guidance: Guidance, now: float) -> None:
        truth = self._truths.pop(0)
        while truth.stamp_us != guidance.stamp_us:
            truth = self._truths.pop(0)
        phase = guidance.phase
        if phase is Phase.LANDING:
            self._ended = now
        elif phase is Phase.MISSION or phase is Phase.PAUSED:
            self._ended = now
            if self._began < 0.0:
                self._began = now
            state, reference = truth.state, guidance.reference
            north, east, down = sub(reference.position, state.position)
            yaw = reference.yaw - yaw_of(state.attitude)
            rates, asked = state.rates, reference.acceleration
            self._rows += _ROW.pack(
                now, north, east, down, yaw, rates[0], rates[1], asked[0], asked[1]
            )


def simulate(mission: Mission, settings: Settings) -> Trace:
    """Fly the mission without writing a bag, and return the last flight."""
    loop, trace, flight = ClosedLoop(mission, settings), Trace(), 1
    loop.omit_gains()
    while not loop.finished():
        messages = loop.step()
        if loop.flight > flight:
            flight, trace = loop.flight, Trace()
        if messages:
            trace.take(messages, loop.vehicle.time)
    return trace
