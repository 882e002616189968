"""What the user's node wants now, and whether it is still there to want it."""

from __future__ import annotations

import math
from typing import Final

from ..control.cascade.signals import Reference
from ..messages import Event, Message, UserHeartbeat, UserMessage
from ..missions.requests import GOAL, PATH, SETPOINT, TWIST, Request, is_moving, request_from
from ..missions.target import life_of
from ..parameters.settings import Settings

_LEVELS: Final = ("position", "velocity", "acceleration")
_STREAM_MESSAGES: Final = 5
_GOAL_WAITS_S: Final = 10.0  # for the flight to begin
_QUIET_S: Final = 5.0


class UserInput:
    """A stream must go on; a goal, or a trajectory that ends at rest, stands until the next."""

    def __init__(self, settings: Settings) -> None:
        self.request: Request | None = None
        self.fault: Event | None = None  # for the supervisor to take
        self._settings = settings
        self._timeout = settings.number("external.timeout_s")
        self._hold_s = max(settings.number("external.hold_s"), self._timeout)
        self.has_planner = False  # something publishes `cmd_vel`, and so goals are meant for it
        self._follows_goals = settings.flag("external.follow_goals")
        self._beat_at = self._wrong_level_at = -math.inf
        self._run = 0  # of messages in the stream
        self._quiet_until: dict[str, float] = {}

    def receive(self, message: UserMessage, yaw: float, now: float, outbox: list[Message]) -> None:
        if isinstance(message, UserHeartbeat):
            self._on_heartbeat(message.level, now)
            return
        request, last = request_from(message, yaw, self._settings), self.request
        gap = math.inf if last is None else now - last.heard_at
        rival = last is not None and last.source != request.source
        self.has_planner = self.has_planner or request.source == TWIST
        if request.source == GOAL and self.has_planner and not self._follows_goals:
            detail = (
                f"{GOAL} is left to the planner that publishes {TWIST}; set external.follow_goals "
                "to fly straight at it"
            )
            self.warn(Event("external-refused", detail), now, outbox)
        elif request.wrong_frame:
            self.warn(Event("external-refused", request.wrong_frame), now, outbox)
        elif last is not None and rival and self._run > 1 and gap < life_of(last.interval):
            detail = f"{request.source} is ignored while {last.source} is streaming"
            self.warn(Event("external-refused", detail), now, outbox)
        elif request.flaw:
            self.fault = Event("external-invalid", f"{request.source} {request.flaw}", "error")
            self.request = None
        else:
            streams = request.source != GOAL and len(request.points) == 1
            if last is not None and not rival and streams and gap < self._timeout:
                self._run += 1
                mean = last.interval + (gap - last.interval) * max(1.0 / (self._run - 1), 0.2)
                request.interval = max(mean, 1e-3)
            else:
                self._run = 1
            request.begins_at += now
            self.request, request.heard_at = request, now

    def warn(self, event: Event, now: float, outbox: list[Message]) -> None:
        """Tell of something that a stream may repeat many times a second."""
        if now >= self._quiet_until.get(event.name, now):
            self._quiet_until[event.name] = now + _QUIET_S
            outbox.append(Event(event.name, event.detail, "warning"))

    def has_wrong_level(self, now: float) -> bool:
        return now - self._wrong_level_at < self._timeout

    def is_present(self, now: float) -> bool:
        """Call before a flight. It forgets a node that has gone, and a goal that has waited."""
        if now - self._beat_at > self._timeout:
            self._beat_at = -math.inf
        waited = self.request is not None and now - self.request.heard_at > _GOAL_WAITS_S
        if self.silence(now) or (waited and self._beat_at < 0.0):
            self.request = None
        return not self.has_wrong_level(now) and (self.request is not None or self._beat_at >= 0.0)

    def silence(self, now: float) -> str:
        """Return what should have come by now, or nothing."""
        request, beats = self.request, self._beat_at >= 0.0
        if beats and now - self._beat_at > self._timeout:
            return f"no offboard_control_mode for {self._timeout:g} s"
        if request is None or now - request.begins_at - request.times[-1] <= self._timeout:
            return ""
        last = request.points[-1]
        if request.source == TWIST and not is_moving(last) and last.yaw_rate == 0.0:
            held = now - request.heard_at <= self._hold_s  # teleoperation falls silent at rest
            return "" if held else f"no {TWIST} for {self._hold_s:g} s"
        if request.source == SETPOINT:  # PX4 keeps a setpoint for as long as the heartbeat lasts
            stands = beats and not is_moving(last)
        else:
            cut_off = request.source == PATH and _has_speed(last)
            stands = request.source != TWIST and self._run < _STREAM_MESSAGES and not cut_off
        return "" if stands else f"no {request.source} for {self._timeout:g} s"

    def _on_heartbeat(self, level: str, now: float) -> None:
        if level in _LEVELS:
            self._beat_at = now
            return
        self._wrong_level_at = now
        detail = (
            f"offboard_control_mode asks for {level or 'no level'}; this package runs the attitude "
            "and rate loops itself, so send position, velocity or acceleration"
        )
        self.fault = Event("external-refused", detail, "error")


def _has_speed(setpoint: Reference) -> bool:
    north, east, down = setpoint.velocity
    return abs(north) + abs(east) + abs(down) > 0.1
