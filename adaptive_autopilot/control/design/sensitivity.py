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
from .gain_set import THRUST, YAW, GainSet

Response = np.ndarray[Any, np.dtype[np.complex128]]

_OMEGA: Final = np.geomspace(0.05, 300.0, 150)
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
    """`plant` is the body rate, or the climb rate, for a unit of the command, across the link."""

    def __init__(
        self,
        aircraft: Aircraft,
        channel: int,
        paths: list[RatePath],
        velocity_derivative_hz: float,
        omega: Any = _OMEGA,
    ) -> None:
        s = self._s = 1j * np.asarray(omega)
        axis = aircraft.thrust if channel == THRUST else aircraft.axes()[channel]
        path = self._path = paths[min(channel, YAW)]
        self._aircraft, self._channel = aircraft, channel
        self._velocity_derivative = s / (1.0 + s * lag_of(velocity_derivative_hz))
        self._sensor = 1.0 / (1.0 + s * lag_of(path.gyro_hz))
        self._derivative = s / (1.0 + s * lag_of(path.derivative_hz))
        motors = np.exp(-s * axis.delay) * (1.0 + axis.lead * s) / (1.0 + axis.lag * s)
        body = axis.effectiveness * motors / (s + axis.damping)
        link = np.exp(-s * aircraft.link_delay)
        self._motors = motors * link
        self._on_board = np.ones_like(s)  # 1 + L of PX4's own rate loop
        self.plant: Response = body * link
        if channel != THRUST:
            forward, feedback = np.array([path.on_board_terms(each) for each in s.tolist()]).T
            self._on_board = 1.0 + feedback * body
            self.plant = self.plant * forward / self._on_board

    def sensitivity(self, gains: GainSet, plant: Response | None = None) -> Response:
        """Return S on the model, or on a `plant` that was measured at the same frequencies."""
        controller = self._controllers(gains)[-1]
        found: Response = 1.0 / (1.0 + controller * (self.plant if plant is None else plant))
        return found

    def peak(self, gains: GainSet) -> float:
        """Return the largest |S|, or infinity if the loop is unstable."""
        nested = [1.0 + each * self.plant for each in self._controllers(gains)]
        # The argument principle. Each loop has at most two integrators of its own, so at the
        # lowest frequency its phase is known; an unstable pair of poles adds a whole turn.
        lowest = [self._on_board[0], *(each[0] for each in nested)]
        ratios = [*lowest[:2], *(lowest[n] / lowest[n - 1] for n in range(2, len(lowest)))]
        expected = sum(
            (np.angle(each) + 1.5 * math.pi) % math.tau - 1.5 * math.pi for each in ratios
        )
        whole = nested[-1] * self._on_board
        turned = np.angle(whole[-1]) + np.angle(whole[:-1] / whole[1:]).sum()
        if abs(turned - expected) > math.pi:
            return math.inf
        return float(1.0 / np.abs(nested[-1]).min())

    def _controllers(self, gains: GainSet) -> list[Response]:
        """Return the command for a unit of the plant's output, as each further loop is closed."""
        s, channel = self._s, self._channel
        if channel == THRUST:
            return self._vertical(gains)
        rate, own = gains.loops["rate"][channel], self._path.on_board
        if own is None:
            forward = rate.p + rate.i / s
            damping, forward = forward + rate.d * self._derivative, forward + rate.ff
        else:  # the companion's share goes as an offset on the rate setpoint
            added = (rate.p - own.p + (rate.i - own.i) / s) / own.p
            damping, forward = added + (rate.d - own.d) / own.p * self._derivative, 1.0 + added
        inner = damping * self._sensor
        tilting = forward * gains.loops["attitude"][channel].p / s
        if channel == YAW:
            return [inner, inner + tilting]
        moving = tilting * np.exp(-s * _BETWEEN_NODES_S) / (s + self._aircraft.drag)
        outer = self._translation(gains, 1)
        return [inner, inner + tilting, *(inner + tilting + moving * each for each in outer)]

    def _vertical(self, gains: GainSet) -> list[Response]:
        s, speed = self._s, gains.observer[1]
        lift = gains.lift or GRAVITY / self._aircraft.hover_thrust
        late = np.exp(-s * _BETWEEN_NODES_S)
        # The observer compares the acceleration with the thrust sent, through the motors' model.
        observer = late * (speed / (s + speed)) ** 2
        through = 1.0 / (lift * (1.0 - observer * self._motors))
        inner = observer * s * through
        return [inner, *(inner + late * through * each for each in self._translation(gains, 2))]

    def _translation(self, gains: GainSet, axis: int) -> list[Response]:
        """Return the acceleration asked for against a unit of velocity, without and with G_r."""
        s, velocity = self._s, gains.loops["velocity"][axis]
        both = velocity.p + velocity.i / s
        alone = both + velocity.d * self._velocity_derivative
        return [alone, alone + both * gains.loops["position"][axis].p / s]
