"""What the supervisor knows of PX4 and the loops, and whether that is enough to fly."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.vectors import horizontal_norm, norm
from ..loops.logic import SUPERVISOR_PATIENCE, is_sound
from ..loops.samples import GAP, GOOD
from ..loops.watchdog import Watchdog
from ..messages import (
    ALOFT,
    LOOPS_COMMAND,
    AttitudeOutput,
    LandDetected,
    LocalFrame,
    Message,
    Phase,
    PositionOutput,
    Status,
)
from ..parameters.settings import Settings

_NEARLY: Final = 0.99
_RECENT_US: Final = 100_000
_UNKNOWN: Final = Status(False, -1, -1, False, False, False, 0)


class LoopHealth:
    """Each output repeats the stamp of the guidance that it follows. So a loop that runs but no
    longer hears the supervisor is found here, and no loop has to decide that for itself.
    """

    def __init__(self, name: str, timeout_s: float) -> None:
        self.name = name
        self.is_sound = True
        self.is_alone = False  # it has gone without guidance for long enough to give up
        self.commanded_us = 0  # the last step's stamp, if the loop flew the vehicle with it
        self._patience_us = 1e6 * SUPERVISOR_PATIENCE * timeout_s
        self._answers = Watchdog(timeout_s)
        self._follows = Watchdog(SUPERVISOR_PATIENCE * timeout_s)
        self._followed_us = -1
        self._stays = Watchdog(timeout_s)
        self._had_command = False

    def on_output(self, output: PositionOutput | AttitudeOutput) -> None:
        self._answers.on_answer()
        self.is_sound = is_sound(output)
        step = output.step
        # After a gap in the odometry, the guidance is old for that reason alone.
        self.is_alone = (
            step.dt > 0.0 and step.stamp_us - step.guidance.stamp_us >= self._patience_us
        )
        self.commanded_us = step.stamp_us if step.guidance.phase in ALOFT else 0
        if output.step.guidance.stamp_us != self._followed_us:
            self._followed_us = output.step.guidance.stamp_us
            self._follows.on_answer()
        is_released = step.guidance.phase is Phase.RELEASED
        if not is_released:
            self._had_command = step.guidance.phase in LOOPS_COMMAND
        if not (is_released and self._had_command):
            self._stays.on_answer()

    def on_sample(self, now: float, after_gap: bool) -> None:
        self._answers.on_sample(now, after_gap)
        self._follows.on_sample(now, after_gap)
        self._stays.on_sample(now, after_gap)

    def has_let_go(self, now: float) -> bool:
        """Whether it answers, but has left its command for longer than a status takes to come."""
        return self._answers.alive(now) and not self._stays.alive(now)

    def silence(self, now: float) -> str:
        """Return what the loop fails to do, or nothing."""
        if not self._answers.alive(now):
            return f"the {self.name} loop does not answer"
        if not self._follows.alive(now):
            return f"the {self.name} loop does not follow the supervisor"
        return ""


class Readiness:
    def __init__(self, settings: Settings) -> None:
        timeout = settings.number("safety.loop_timeout_s")
        self.status = _UNKNOWN
        self.frame = LocalFrame(False, None)
        self.upward_thrust = 0.0  # that the position loop last asked for
        self.is_limited = False  # that thrust, in size or in tilt
        self.yaw_torque = 0.0
        self._most_thrust = _NEARLY * settings.number("limits.thrust_max")
        self._most_lean = _NEARLY * math.tan(math.radians(settings.number("limits.tilt_deg")))
        self._system_id = settings.integer("px4.system_id")
        self._landed: bool | None = None
        self._position_loop = LoopHealth("position", timeout)
        self._attitude_loop = LoopHealth("attitude", timeout)
        self._state = Watchdog(timeout)

    def receive(self, message: Message) -> None:
        if isinstance(message, PositionOutput):
            self._position_loop.on_output(message)
            self.upward_thrust = -message.thrust[2]
            leans = horizontal_norm(message.thrust) > self._most_lean * self.upward_thrust
            self.is_limited = leans or norm(message.thrust) > self._most_thrust
        elif isinstance(message, AttitudeOutput):
            self._attitude_loop.on_output(message)
            self.yaw_torque = message.torque[2]
        elif isinstance(message, LocalFrame):
            self.frame = message
        elif isinstance(message, Status):
            self.status = message
        elif isinstance(message, LandDetected):
            self._landed = message.landed

    def on_sample(self, verdict: int, now: float) -> None:
        if verdict < GOOD:
            self._state.on_sample(now, False)
        else:
            self._state.on_answer()
            self._position_loop.on_sample(now, verdict == GAP)
            self._attitude_loop.on_sample(now, verdict == GAP)

    def on_ground(self) -> bool:
        """Before 1.16 the land detector is not bridged, and only the take-off time tells."""
        if not self.status.armed:
            return True
        return not self.status.has_taken_off if self._landed is None else self._landed

    def failure(self, now: float) -> tuple[str, str] | None:
        """Return the event's name and detail, if the loops cannot fly the vehicle."""
        if not self._state.alive(now):
            return "nan-state", "odometry is not usable"
        for loop in (self._position_loop, self._attitude_loop):
            if not loop.is_sound:
                return f"{loop.name}-loop-dies", f"the {loop.name} loop's output is not finite"
        if not self.frame.valid:
            return "position-invalid", "PX4 has no valid position estimate"
        return None

    def silence(self, now: float) -> tuple[str, str] | None:
        """Return the node and what it fails to do, if a loop is stalled or dead."""
        for loop in (self._position_loop, self._attitude_loop):
            if detail := loop.silence(now):
                return f"{loop.name}-loop", detail
        return None

    def loops_gave_up(self) -> bool:
        """Whether the loops have lost the supervisor, and so hold position or have yielded."""
        return self._position_loop.is_alone or self._attitude_loop.is_alone

    def a_loop_let_go(self, now: float) -> bool:
        """Each node times a gap by itself, so one may find it too long while the others do not."""
        return self._position_loop.has_let_go(now) or self._attitude_loop.has_let_go(now)

    def loops_flew_on(self, since_us: int, until_us: int) -> bool:
        """Whether both flew the vehicle on the samples between these two. A loop stops after a gap
        that may have tripped PX4's failsafe, so there has then been none.
        """
        flown_us = min(self._position_loop.commanded_us, self._attitude_loop.commanded_us)
        return flown_us - since_us > _RECENT_US > abs(until_us - flown_us)

    def obstacle(self, now: float) -> str:
        """Return why a flight cannot begin, or nothing."""
        if self.status is _UNKNOWN:
            return "no vehicle status from PX4"
        if self.status.system_id != self._system_id:
            return f"PX4 is system {self.status.system_id}; set px4.system_id to that"
        failure = self.silence(now) or self.failure(now)
        return failure[1] if failure is not None else ""
