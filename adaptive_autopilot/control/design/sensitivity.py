"""The whole control loop, broken at one command to PX4, with every loop that feeds that command.

Each of four nested loops can have good margins while together they ring. The sensitivity
S = 1 / (1 + L) at the command shows that, and a probe added there measures the same S in flight.
A peak of 2 guarantees 6 dB of gain margin and 29° of phase margin.
"""

from __future__ import annotations

import math
from typing import Any, Final

import numpy as np

from ..cascade.tuning import Tuning
from ..identification.model import Aircraft, Pid, RatePath
from ..maths.filters import lag_of
from ..maths.vectors import GRAVITY
from .gain_set import THRUST, YAW, GainSet, places_of
from .margins import Loop, Margins

MAX_PEAK: Final = 2.0
ON_BOARD_LAG_S: Final = 0.008
"""Of PX4's attitude and position estimates, with half a cycle of the loop that takes them."""
ROLL_OFF_S: Final = 0.012
"""`auto` low-passes what it adds to the rate loop, since nothing was measured above the probe."""
_OMEGA: Final = np.geomspace(0.1, 250.0, 60)
_BETWEEN_NODES_S: Final = 0.01  # the attitude loop follows the thrust vector of the sample before


def rate_paths(tuning: Tuning, level: str) -> list[RatePath]:
    """Return how the companion closes each axis's rate loop at this level."""
    gains = tuning.rate.gains
    return [
        RatePath(
            Pid(gains.p[n], gains.i[n], gains.d[n], gains.ff[n]) if level == "rates" else None,
            tuning.gyro_hz,
            tuning.gyro_derivative_hz,
            tuning.yaw_torque_hz if n == YAW else 0.0,
            True,
            1.0 / tuning.gyro_sample_hz,
        )
        for n in range(3)
    ]


class CommandLoop:
    """A gain is a number, or a column of candidates. A response has a column for each frequency.

    1 + L is linear in each gain, so each method returns what its gains add to it.
    """

    def __init__(
        self, aircraft: Aircraft, channel: int, paths: list[RatePath], derivative_hz: float
    ) -> None:
        s = self._s = 1j * _OMEGA
        axis = aircraft.thrust if channel == THRUST else aircraft.axes()[channel]
        path = self.path = paths[min(channel, YAW)]
        self.aircraft, self.channel, self.axis = aircraft, channel, axis
        self.integral = 1.0 / s
        self._velocity_derivative = s / (1.0 + s * lag_of(derivative_hz))
        motors = np.exp(-s * axis.delay) * (1.0 + axis.lead * s) / (1.0 + axis.lag * s)
        body = axis.effectiveness * motors / (s + axis.damping)
        link = np.exp(-s * aircraft.link_delay * path.remote)
        self._motors, self._plant = motors * link, body * link
        self._late = np.exp(-s * (_BETWEEN_NODES_S if path.remote else ON_BOARD_LAG_S))
        self.moving = self._late / (s + aircraft.drag)
        """From the tilt's setpoint to the velocity, as a factor on what the attitude loop adds."""
        self._on_board = np.ones_like(s)  # 1 + L of PX4's own rate loop
        if channel == THRUST:
            return
        forward, feedback = path.on_board_terms(s)
        self._on_board = 1.0 + feedback * body
        self._plant = self._plant * forward / self._on_board
        self._sensor, self._derivative = path.gyro(s), path.derivative(s)
        self._angle = self.integral * (1.0 if path.remote else self._late)
        if path.remote:
            self._sensor = 1.0 / (1.0 + s * lag_of(path.gyro_hz))
            self._derivative = s / (1.0 + s * lag_of(path.derivative_hz))

    def rate(self, p: Any, i: Any, d: Any, ff: float = 0.0) -> tuple[Any, Any]:
        """Return 1 + L of the rate loop, and what a unit of attitude gain adds to it."""
        own, both = self.path.on_board, p + i * self.integral
        forward = both + ff
        if own is not None:  # the companion's share goes as an offset on the rate setpoint
            through = 1.0 / (own.p * (1.0 + ROLL_OFF_S * self._s))
            both, d = (both - own.p - own.i * self.integral) * through, (d - own.d) * through
            forward = 1.0 + both
        inner = (both + d * self._derivative) * (self._sensor * self._plant)
        return 1.0 + inner, forward * (self._angle * self._plant)

    def vertical(self, observer: Any) -> tuple[Any, Any]:
        """Return 1 + L of the observer, and what a unit of velocity gain adds to it."""
        s, aircraft = self._s, self.aircraft
        # PX4 takes thrust to be linear; the companion divides by the slope that it found.
        lift = self.axis.effectiveness if self.path.remote else GRAVITY / aircraft.hover_thrust
        # The observer compares the acceleration with the thrust sent, through the motors' model.
        filtered = self._late * (observer / (s + observer)) ** 2
        through = self._plant / (lift * (1.0 - filtered * self._motors))
        return 1.0 + filtered * s * through, through * self._late

    def velocity(self, unit: Any, p: Any, i: Any, d: Any) -> tuple[Any, Any]:
        """Return what the velocity loop adds to 1 + L, and what a unit of position gain adds."""
        both = unit * (p + i * self.integral)
        return both + unit * (d * self._velocity_derivative), both * self.integral

    def nested(self, gains: list[Pid], observer: float, shares: Any = (1.0,) * 3) -> list[Any]:
        """Return 1 + L as each further loop is closed. `gains` run from the inside out, and
        `shares` scale the rate, attitude and velocity gains.
        """
        if self.channel == THRUST:
            inner, unit = self.vertical(observer)
            found = [inner]
        else:
            rate, k = gains[0], shares[0]
            inner, unit = self.rate(k * rate.p, k * rate.i, k * rate.d, rate.ff)
            unit = unit * (shares[1] * gains[1].p)
            found, unit = [inner, inner + unit], unit * self.moving
        if self.channel != YAW:
            velocity, k = gains[-2], shares[2]
            added, unit = self.velocity(unit, k * velocity.p, k * velocity.i, velocity.d)
            found += [found[-1] + added, found[-1] + added + gains[-1].p * unit]
        return found

    def of(self, gains: GainSet) -> list[Pid]:
        return [gains[loop][axis] for loop, axis in places_of(self.channel)]

    def peak(self, gains: list[Pid], observer: float = 0.0) -> float:
        """Return the largest |S|, or infinity if the loop is unstable."""
        nested = self.nested(gains, observer)
        return float(1.0 / np.abs(nested[-1]).min()) if self._is_stable(nested) else math.inf

    def margins(self, gains: list[Pid], observer: float = 0.0) -> list[Margins]:
        """Return those of each loop, broken at its own error with the loops inside it closed."""
        nested = self.nested(gains, observer)
        loops = [nested[n] / nested[n - 1] - 1.0 for n in range(1, len(nested))]
        if self.channel != THRUST:
            loops.insert(0, nested[0] * self._on_board - 1.0)
        found = []
        for response in loops:
            loop = Loop()
            for s, value in zip(self._s.tolist(), response.tolist(), strict=True):
                loop.add(s, value, 0j)
            found.append(loop.margins(Pid(1.0)))
        return found

    def _is_stable(self, nested: list[Any]) -> bool:
        """By the argument principle. Each loop has at most two integrators of its own, so at the
        lowest frequency its phase is known, and an unstable pair of poles adds a whole turn.
        """
        lowest = np.array([self._on_board[0], *(each[0] for each in nested)])
        lowest[2:] = lowest[2:] / lowest[1:-1]
        expected = ((np.angle(lowest) + 1.5 * math.pi) % math.tau - 1.5 * math.pi).sum()
        whole = nested[-1] * self._on_board
        turned = np.angle(whole[-1]) + np.angle(whole[:-1] * whole[1:].conj()).sum()
        return bool(abs(turned - expected) < math.pi)
