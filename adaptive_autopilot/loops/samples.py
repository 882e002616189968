"""Judges each odometry sample before anything is computed from it, and keeps its time."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import State, is_usable
from ..control.maths.rotations import IDENTITY, wrap_angle, yaw_of
from ..control.maths.vectors import ZERO, add_scaled, sub
from ..messages import Odometry

_LONGEST_STEP_US: Final = 60_000_000
# Verdicts. Those from GAP on carry a usable state, but no time step to integrate over.
INVALID: Final = 0
DUPLICATE: Final = 1
GOOD: Final = 2
GAP: Final = 3
CLOCK_JUMP: Final = 4
RESET: Final = 5
FIRST: Final = 6

LONGEST_STEP_S: Final = 0.08
_REORDERED_S: Final = 0.03


class SampleGuard:
    """PX4's stamps jump with time sync, and now and then one carries boot time. So a time step is
    believed only when it is short and positive, and a gap only when the arrival times show it too.
    """

    def __init__(self) -> None:
        self.state = State(ZERO, ZERO, IDENTITY, ZERO)  # the last usable one
        self.stamp_us = 0
        self.reset_counter = -1
        self.dt = 0.0  # to integrate over; 0 unless the verdict was GOOD
        self.elapsed = 0.0  # the best guess of the time since the last usable sample
        self.jump = ZERO  # of the position, at the last estimator reset
        self.yaw_jump = 0.0
        self._arrival = 0.0
        self._typical = 0.0

    def judge(self, odometry: Odometry, now: float) -> int:
        state = odometry.state
        if not is_usable(state):
            return INVALID
        step = (odometry.stamp_us - self.stamp_us) * 1e-6
        waited = now - self._arrival
        longest = max(LONGEST_STEP_S, 3.0 * self._typical) if self._typical > 0.0 else 0.2
        if self.reset_counter < 0:
            verdict, self.elapsed = FIRST, 0.0
        elif -_REORDERED_S < step <= 0.0:
            return DUPLICATE
        elif 0.0 < step <= longest:
            verdict, self.elapsed = GOOD, step
            self._typical += (step - self._typical) * (0.02 if self._typical > 0.0 else 1.0)
        elif waited > 0.5 * longest:
            verdict, self.elapsed = GAP, waited
        else:
            verdict, self.elapsed = CLOCK_JUMP, self._typical
        if verdict != FIRST and odometry.reset_counter != self.reset_counter:
            verdict = RESET
            last = self.state
            self.jump = sub(state.position, add_scaled(last.position, last.velocity, self.elapsed))
            expected_yaw = yaw_of(last.attitude) + last.rates[2] * self.elapsed
            self.yaw_jump = wrap_angle(yaw_of(state.attitude) - expected_yaw)
        self.dt = step if verdict == GOOD else 0.0
        self.state = state
        self.stamp_us = odometry.stamp_us
        self.reset_counter = odometry.reset_counter
        self._arrival = now
        return verdict


class StampClock:
    """Seconds of PX4's own time since its first sample. It slows and pauses with the simulator.

    A stamp from another time base, such as boot time among Unix times, moves it not at all.
    """

    def __init__(self) -> None:
        self._elapsed_us = 0
        self._stamp_us = -_LONGEST_STEP_US

    def on_sample(self, stamp_us: int) -> None:
        step = stamp_us - self._stamp_us
        if 0 < step < _LONGEST_STEP_US:
            self._elapsed_us += step
        self._stamp_us = stamp_us

    def now(self) -> float:
        return self._elapsed_us * 1e-6
