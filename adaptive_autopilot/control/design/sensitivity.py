"""The whole control loop, broken at one command to PX4, with every loop that feeds that command.

Each of four nested loops can have good margins while together they ring. The sensitivity
S = 1 / (1 + L) at the command shows that, and a probe added there measures the same S in flight.
A peak of 2 guarantees 6 dB of gain margin and 29° of phase margin.
"""

from __future__ import annotations

import math
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..cascade.tuning import Tuning
from ..identification.model import Aircraft, Pid, RatePath
from ..maths.filters import lag_of
from ..maths.vectors import GRAVITY
from .gain_set import LOOPS, THRUST, YAW, GainSet
from .margins import Loop, Margins

Response: TypeAlias = NDArray[np.complex128]

_OMEGA: Final = np.geomspace(0.08, 200.0, 90)
_WIDTHS: Final = np.gradient(_OMEGA)
_BAND: Final = 3j * _OMEGA / ((1j * _OMEGA + 0.15) * (1j * _OMEGA + 3.0))  # 0.15 to 3 rad/s
_ESTIMATE_ERROR_S: Final = 0.3  # in m/s, for each m/s² of disturbance
_TRIM: Final = 0.02  # of normalised torque, for each m/s² of disturbance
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


class ChannelGains:
    """The gains that feed one command. Each is a number, or a column of candidates."""

    def __init__(self, gains: GainSet, channel: int) -> None:
        inner, outer = min(channel, YAW), 2 if channel == THRUST else 1
        rate, velocity = gains.loops["rate"][inner], gains.loops["velocity"][outer]
        self.rate_p: Any = rate.p
        self.rate_i: Any = rate.i
        self.rate_d: Any = rate.d
        self.rate_ff = rate.ff
        self.attitude: Any = gains.loops["attitude"][inner].p
        self.velocity_p: Any = velocity.p
        self.velocity_i: Any = velocity.i
        self.velocity_d: Any = velocity.d
        self.position: Any = gains.loops["position"][outer].p
        self.observer: Any = gains.observer[outer - 1]
        self.lift = gains.lift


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
        self._integral, self._late = 1.0 / s, np.exp(-s * _BETWEEN_NODES_S)
        self._moving = self._late / (s + aircraft.drag)
        self._on_board = np.ones_like(s)  # 1 + L of PX4's own rate loop
        self.plant: Response = body * link
        if channel != THRUST:
            forward, feedback = np.reshape(
                [path.on_board_terms(each) for each in s.tolist()], (-1, 2)
            ).T
            self._on_board = 1.0 + feedback * body
            self.plant = self.plant * forward / self._on_board
        self._turned_by_torque = body / (self._on_board * s)

    def controller(self, gains: GainSet) -> Response:
        """Return C: the command against a unit of the plant's output."""
        return self._controllers(ChannelGains(gains, self._channel))[-1]

    def peak(self, gains: GainSet) -> float:
        """Return the largest |S|, or infinity if the loop is unstable."""
        nested = self._nested(ChannelGains(gains, self._channel))
        return float(1.0 / np.abs(nested[-1]).min()) if self._is_stable(nested) else math.inf

    def margins(self, gains: GainSet) -> dict[str, Margins]:
        """Return those of each loop, broken at its own error with the loops inside it closed."""
        nested = self._nested(ChannelGains(gains, self._channel))
        loops = [nested[n] / nested[n - 1] - 1.0 for n in range(1, len(nested))]
        names: tuple[str, ...] = LOOPS[2:]
        if self._channel != THRUST:
            names, loops = LOOPS[: len(nested)], [nested[0] * self._on_board - 1.0, *loops]
        found = {}
        for name, response in zip(names, loops, strict=True):
            loop = Loop()
            for s, value in zip(self._s.tolist(), response.tolist(), strict=True):
                loop.add(s, value, 0j)
            found[name] = loop.margins(Pid(1.0))
        return found

    def assess(self, gains: ChannelGains) -> tuple[Any, Any, Any]:
        """Return each candidate's distance from -1, tracking error and body rate from noise.

        The distance is the least of the whole loop's and the inner loops', which fly alone while
        an outer one is saturated. It is negative if the whole loop is unstable. The error is the
        mean square for a disturbance of unit size, in the band of gusts and manoeuvres.
        """
        # This runs for every batch of the search, so it works with squared sizes where it can.
        s, nested = self._s, self._nested(gains)
        sizes = [_squared(each) for each in nested]
        least = np.sqrt([each.min(axis=-1) for each in sizes])
        distance = np.where(self._is_stable(nested), least.min(axis=0), -least[-1])
        if self._channel == THRUST:  # where the disturbance is a load, which comes as a step
            return distance, (1.0 / sizes[-1]) @ (_WIDTHS / _squared(s * s * s)), 0.0
        if self._channel == YAW:
            return distance, (sizes[0] / sizes[1]) @ (_WIDTHS * _squared(_BAND / s)), 0.0
        # Each response below is still to be divided by 1 + L of the whole loop.
        tilting = nested[1] - nested[0]
        tilting_size, observer = _squared(tilting), _observer(gains, s)
        alone, asked = self._translation(gains)
        # A wrong feedforward enters before the attitude loop, and a gust after it.
        error = tilting_size + _squared(nested[1] - observer * tilting)
        # An off-centre load or a weak rotor tilts it, unless the inner loops are stiff.
        error += _squared(GRAVITY * _TRIM * self._turned_by_torque)
        # An error of the velocity estimate holds the vehicle off by that error over position P.
        error += tilting_size * _squared(alone) * _ESTIMATE_ERROR_S**2
        moved = _WIDTHS * _squared(_BAND / (s * (s + self._aircraft.drag)))
        # That estimate also takes a random walk.
        shaking = (tilting_size * _squared(asked + observer * s) / sizes[-1]) @ _WIDTHS
        noise = self._aircraft.velocity_noise / GRAVITY
        return distance, (error / sizes[-1]) @ moved, noise * np.sqrt(shaking / math.pi)

    def _nested(self, gains: ChannelGains) -> list[Response]:
        """Return 1 + L, as each further loop is closed."""
        return [1.0 + each * self.plant for each in self._controllers(gains)]

    def _is_stable(self, nested: list[Response]) -> Any:
        """By the argument principle. Each loop has at most two integrators of its own, so at the
        lowest frequency its phase is known, and an unstable pair of poles adds a whole turn.
        """
        lowest = [each[..., 0] for each in nested]
        expected = _lagging(self._on_board[0]) + _lagging(lowest[0])
        for n in range(1, len(lowest)):
            expected = expected + _lagging(lowest[n] / lowest[n - 1])
        whole = nested[-1] * self._on_board
        steps = np.angle(whole[..., :-1] * whole[..., 1:].conj())
        turned = np.angle(whole[..., -1]) + steps.sum(axis=-1)
        return np.abs(turned - expected) < math.pi

    def _controllers(self, gains: ChannelGains) -> list[Response]:
        """Return the command for a unit of the plant's output, as each further loop is closed."""
        if self._channel == THRUST:
            return self._vertical(gains)
        own = self._path.on_board
        both, derivative = gains.rate_p + gains.rate_i * self._integral, gains.rate_d
        forward = both + gains.rate_ff
        if own is not None:  # the companion's share goes as an offset on the rate setpoint
            both = (both - own.p - own.i * self._integral) / own.p
            derivative, forward = (derivative - own.d) / own.p, 1.0 + both
        inner = (both + derivative * self._derivative) * self._sensor
        tilting = forward * gains.attitude * self._integral
        attitude = inner + tilting
        if self._channel == YAW:
            return [inner, attitude]
        moving = tilting * self._moving
        return [inner, attitude, *[attitude + moving * each for each in self._translation(gains)]]

    def _vertical(self, gains: ChannelGains) -> list[Response]:
        s, lift = self._s, gains.lift or GRAVITY / self._aircraft.hover_thrust
        # The observer compares the acceleration with the thrust sent, through the motors' model.
        observer = self._late * (gains.observer / (s + gains.observer)) ** 2
        through = 1.0 / (lift * (1.0 - observer * self._motors))
        inner, through = observer * s * through, through * self._late
        return [inner, *[inner + through * each for each in self._translation(gains)]]

    def _translation(self, gains: ChannelGains) -> list[Response]:
        """Return the acceleration asked for against a unit of velocity, without and with G_r."""
        both = gains.velocity_p + gains.velocity_i * self._integral
        alone = both + gains.velocity_d * self._velocity_derivative
        return [alone, alone + both * gains.position * self._integral]


def _lagging(value: Any) -> Any:
    """Return the phase, from 270° of lag to 90° of lead."""
    return (np.angle(value) + 1.5 * math.pi) % math.tau - 1.5 * math.pi


def _squared(response: Any) -> Any:
    return (response * response.conj()).real


def _observer(gains: ChannelGains, s: Response) -> Response:
    """Return (w / (s + w))², without dividing by a complex number, which is slow."""
    speed = gains.observer
    lag: Response = (speed - s) * (speed / (speed * speed + s.imag**2))
    return lag * lag
