"""The design rule: for each loop, from the inside out, the most gain that keeps its margins at
both ends of the model's uncertainty, and keeps noise off the motors.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Final

from ..identification.model import Aircraft, Axis, Pid, RatePath
from ..maths.filters import lag_of
from ..maths.vectors import GRAVITY, Vec3
from .gain_set import LOOPS
from .linear_loops import (
    ON_BOARD_LAG_S,
    added_to,
    grid,
    integrating_loop,
    lift,
    rate_loop,
    velocity_loop,
)
from .margins import Loop, Margins, worst

# Phase and gain margins at sharpness 0. An inner loop needs more than safety asks, or its
# resonance would cost the loops around it their gain.
_WANTED: Final = {
    "rate": (49.0, 7.5),
    "attitude": (55.0, 8.5),
    "velocity": (49.0, 7.5),
    "position": (57.0, 9.5),
}
LEAST = (45.0, 6.0)
_TOLERATED = (35.0, 4.5)  # in a gain that the pilot flew
_INTEGRAL: Final = 0.1  # the integrator's corner, as a fraction of the crossover
_TORQUE_NOISE: Final = 0.035  # RMS, of the motors' range
_RATE_NOISE: Final = 0.08  # rad/s RMS, on each axis, that the velocity estimate may cause
_LADDER: Final = 0.93
_RUNGS: Final = 70
# The tops of PX4's ranges. A rate gain beyond this saturates the motors in ordinary flight.
_MOST_RATE: Final = 0.8
_MOST_ATTITUDE: Final = [12.0, 12.0, 5.0]
_MOST_VELOCITY: Final = [5.0, 5.0, 15.0]
_MOST_POSITION: Final = [2.0, 2.0, 1.5]


class Design:
    """Gains and their worst margins, by loop and then by axis: x, y and z.

    `paths` tell whether it is for PX4 alone or for the companion. `sharpness` runs from -1, with
    wide margins, to 1, with 45° and 6 dB in every loop. A P gain in `flown` is lowered only if it
    rings, since the pilot has shown that the aircraft flies on it.
    """

    def __init__(
        self,
        aircraft: Aircraft,
        paths: list[RatePath],
        derivative_hz: float,
        sharpness: float,
        flown: dict[str, Vec3] | None = None,
    ) -> None:
        self.aircraft = aircraft
        self.gains: dict[str, list[Pid]] = {loop: [] for loop in LOOPS}
        self.margins: dict[str, list[Margins]] = {loop: [] for loop in LOOPS}
        self.noise_gain = 0.0
        """The most acceleration for each m/s of horizontal estimate that its noise allows."""
        self._flown = flown
        self._paths = paths
        self._derivative_hz = derivative_hz
        self._sharpness = sharpness
        self._allowance = math.pow(1.6, sharpness)
        self._remote = paths[0].remote
        self._link = aircraft.link_delay if self._remote else 0.0

    def work(self) -> Iterator[None]:
        """Yields after each small piece, so that flight can go on."""
        aircraft, at = self.aircraft, grid(self.aircraft.roll, self._link)
        tilting: list[list[complex]] = []
        for number, axis in enumerate(aircraft.axes()):
            path, loops = self._paths[number], []
            for corner in axis.corners():
                loops.append(rate_loop(corner, path, self._link, at))
                yield
            yield from self._rate(axis, path, loops, aircraft.gyro_noise[number], number == 2)
            added = added_to(self.gains["rate"][number], path)
            delay = 0.0 if self._remote else ON_BOARD_LAG_S
            loops = [integrating_loop(loop.closed(added), delay, at) for loop in loops]
            yield
            # A step of about a third of a radian must not ask for more than the motors have.
            most = min(
                _MOST_ATTITUDE[number],
                math.sqrt(axis.effectiveness * (0.6 if number == 2 else 1.0)),
            )
            self._keep("attitude", self._highest("attitude", loops, most, Pid))
            if number < 2:
                tilting += [loop.closed(self.gains["attitude"][number]) for loop in loops]
            yield
        attitude = max(gains.p for gains in self.gains["attitude"][:2])
        noise = max(aircraft.velocity_noise, 1e-6) * math.sqrt(0.8 * attitude)
        self.noise_gain = self._allowance * _RATE_NOISE * GRAVITY / noise
        most = min(_MOST_VELOCITY[0], self.noise_gain / 1.3)
        yield from self._translation(tilting, aircraft.drag, most, 0, at)
        for loop in ("velocity", "position"):
            self._keep(loop, (self.gains[loop][0], self.margins[loop][0]))
        # PX4 takes thrust to be linear; the companion divides by the slope that it found.
        assumed = aircraft.thrust.effectiveness if self._remote else GRAVITY / aircraft.hover_thrust
        lifting = [lift(corner, assumed, at) for corner in aircraft.thrust.corners()]
        most = min(
            _MOST_VELOCITY[2], 8.0 * assumed / aircraft.thrust.effectiveness * self._allowance
        )
        yield from self._translation(lifting, 0.0, most, 2, at)

    def _rate(
        self, axis: Axis, path: RatePath, loops: list[Loop], noise: float, is_yaw: bool
    ) -> Iterator[None]:
        own = path.on_board or Pid(0.0)
        rate_noise, derivative_noise = filtered_noise(noise, path)
        lag = max(axis.lag + lag_of(path.torque_hz) - axis.lead, 0.0)
        quickest = 1.0 / (axis.delay + self._link + 0.012 + 0.25 * lag)
        best: tuple[Pid, Margins] | None = None
        for lead in (0.0, 0.4 * lag) if is_yaw else (0.25 * lag, 0.5 * lag, 0.75 * lag):

            def shape(p: float, lead: float = lead) -> Pid:
                speed = min(
                    axis.effectiveness * p / (1.0 + axis.effectiveness * p * lead), quickest
                )
                return Pid(max(p, own.p), max(_INTEGRAL * speed * p, own.i), max(lead * p, own.d))

            quiet = (
                self._allowance
                * _TORQUE_NOISE
                / max(math.hypot(rate_noise, lead * derivative_noise), 1e-9)
            )
            most = max(min(_MOST_RATE, quiet, 2.0 * quickest / axis.effectiveness), own.p)
            found = self._highest("rate", loops, most, shape, path)
            if best is None or self._merit(found, axis) > 1.03 * self._merit(best, axis):
                best = found
            yield
        assert best is not None
        self._keep("rate", best)

    def _merit(self, found: tuple[Pid, Margins], axis: Axis) -> float:
        """Margins first, and then how fast the loop is."""
        score = found[1].score(*self._wanted("rate"))
        gains = found[0]
        return (
            math.exp(min(score, 1.0) * 10.0)
            * gains.p
            / math.sqrt(1.0 + axis.effectiveness * gains.d)
        )

    def _translation(
        self, inner: list[list[complex]], drag: float, most: float, number: int, at: list[complex]
    ) -> Iterator[None]:
        # Horizontally the link is in the attitude loop already; the other node adds a sample.
        delay = (self._link * (number == 2) + 0.01) if self._remote else ON_BOARD_LAG_S
        loops = []
        for each in inner:
            loops.append(velocity_loop(each, drag, delay, self._derivative_hz, at))
            yield
        best: tuple[Pid, Margins] | None = None
        # D buys phase, but it works against the feedforward and passes noise on.
        for d in (0.0, 0.2) if number == 2 else (0.1, 0.3):

            def shape(p: float, d: float = d) -> Pid:
                return Pid(p, min(_INTEGRAL * p * p, 3.0 if number == 2 else 60.0), d)

            found = self._highest("velocity", loops, most, shape)
            if best is None or found[0].p > 1.2 * best[0].p:
                best = found
            yield
        assert best is not None
        self._keep("velocity", best)
        outer = [integrating_loop(loop.closed(best[0]), 0.0, at) for loop in loops]
        yield
        self._keep("position", self._highest("position", outer, _MOST_POSITION[number], Pid))

    def _highest(
        self,
        name: str,
        loops: list[Loop],
        most: float,
        shape: Callable[[float], Pid],
        path: RatePath | None = None,
    ) -> tuple[Pid, Margins]:
        """Step down from `most` to the first gain that keeps the margins, or else the nearest."""
        wanted, best, last_p = self._wanted(name), None, math.inf
        flown = 0.0 if self._flown is None else self._flown[name][len(self.gains[name])]
        rung = max(most, flown)
        for _ in range(_RUNGS):
            gains = shape(rung)
            if gains.p >= last_p:
                break
            own = gains if path is None else added_to(gains, path)
            margins, last_p = worst([loop.margins(own) for loop in loops]), gains.p
            if margins.score(*(_TOLERATED if rung <= flown else wanted)) >= 1.0:
                return gains, margins
            if best is None or margins.score(*wanted) > best[1].score(*wanted):
                best = (gains, margins)
            rung = max(_LADDER * rung, flown) if rung > flown else _LADDER * rung
        assert best is not None
        return best

    def _wanted(self, name: str) -> tuple[float, float]:
        phase, gain = _WANTED[name]
        if self._sharpness < 0.0:
            return (phase - 10.0 * self._sharpness, gain - 5.0 * self._sharpness)
        return (
            phase + self._sharpness * (LEAST[0] - phase),
            gain + self._sharpness * (LEAST[1] - gain),
        )

    def _keep(self, name: str, found: tuple[Pid, Margins]) -> None:
        self.gains[name].append(found[0])
        self.margins[name].append(found[1])


def filtered_noise(density: float, path: RatePath) -> tuple[float, float]:
    """Return the RMS that white gyro noise leaves in the torque, for a unit of P and of D."""
    rate = derivative = 0.0
    for step in range(25):
        s = complex(0.0, math.tau * 5.0 * (step + 0.5))
        seen = path.gyro(s) * path.torque(s)
        rate += 5.0 * abs(seen) ** 2
        derivative += 5.0 * abs(seen * path.derivative(s)) ** 2
    return density * math.sqrt(rate), density * math.sqrt(derivative)
