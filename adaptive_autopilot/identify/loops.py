"""PX4's four loops around the model, with the filters that flew, under any gains."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import trapezoid

from ..control.design.gain_set import LOOPS, GainSet
from ..control.design.margins import Loop, Margins, worst
from ..control.design.sensitivity import ON_BOARD_LAG_S
from ..control.identification.model import Axis, Pid
from ..control.maths.filters import lag_of
from ..control.maths.vectors import GRAVITY
from ..logs.table import Array
from .knowledge import Knowledge, rate_plants
from .tune import Complex

Place = tuple[str, int]
"""A loop and an axis."""
PLACES = [(loop, axis) for loop in LOOPS for axis in range(3)]
_FINE = 200


def grid(axis: Axis, count: int) -> list[complex]:
    """Return frequencies from below the slowest loop's crossover to beyond the rate loop's."""
    fast = min(3.3 / (axis.delay + 0.002), 600.0)
    slow = min(0.02 / (axis.lag + axis.delay + 0.01), 0.2)
    return [complex(0.0, slow * math.pow(fast / slow, n / (count - 1))) for n in range(count)]


def integrating_loop(inner: list[complex], delay_s: float, at: list[complex]) -> Loop:
    """The attitude loop around the closed rate loop, or position around velocity."""
    loop = Loop()
    for s, response in zip(at, inner, strict=True):
        loop.add(s, response * cmath.exp(-s * delay_s) / s, 0j)
    return loop


def lift(thrust: Axis, per_command: float, at: list[complex]) -> list[complex]:
    """Return vertical acceleration for its setpoint, given what the loop takes thrust to give."""
    return [thrust.response(s) * (s + thrust.damping) / per_command for s in at]


@dataclass(frozen=True)
class Response:
    omega: Array
    open_loop: Complex
    closed_loop: Complex
    margins: Margins | None
    """The worst across the uncertainty. None if a loop inside this one is unstable."""

    def step(self, time_s: Array) -> Array:
        """Of a stable loop, from the real part of its frequency response."""
        omega = np.linspace(1e-6, min(self.omega[-1], 400.0 / time_s[-1]), 4000)
        real = np.interp(omega, self.omega, self.closed_loop.real)
        values: Array = 2 / np.pi * trapezoid(real * np.sin(np.outer(time_s, omega)) / omega, omega)
        return values


def axis_names(loop: str) -> tuple[str, ...]:
    return ("roll", "pitch", "yaw") if loop in ("rate", "attitude") else ("x", "y", "z")


def inside(place: Place) -> Place | None:
    """Velocity in x leans on pitch, and in y on roll."""
    loop, axis = place
    if loop == "velocity":
        return None if axis == 2 else ("attitude", 1 - axis)
    return {"rate": None, "attitude": ("rate", axis), "position": ("velocity", axis)}[loop]


class Cascade:
    def __init__(self, known: Knowledge) -> None:
        self._known = known
        rigid = np.imag(grid(known.aircraft.roll, _FINE))
        peaks = [2 * np.pi * each.frequencies() for own in known.resonances for each in own]
        self._s: Complex = 1j * np.unique(np.concatenate([rigid, *peaks]))
        self._built: dict[object, list[Loop]] = {}

    def margins(self, place: Place, gains: GainSet, own: Pid | None = None) -> Margins:
        """Return the worst across the uncertainty; with `own`, of those gains in this loop."""
        tried = own or gains[place[0]][place[1]]
        return worst([loop.margins(tried) for loop in self._loops(place, gains)])

    def response(self, place: Place, gains: GainSet) -> Response:
        nominal, own = self._loops(place, gains)[0], gains[place[0]][place[1]]
        curves = (np.array(nominal.open(own)), np.array(nominal.closed(own)))
        stable = all(self.margins(each, gains).gain_db > 0.0 for each in _all_inside(place))
        return Response(self._s.imag, *curves, self.margins(place, gains) if stable else None)

    def _loops(self, place: Place, gains: GainSet) -> list[Loop]:
        """Return the loop on the model, and then at each end of its uncertainty."""
        key = (place, *(gains[loop][axis] for loop, axis in _all_inside(place)))
        if key not in self._built:
            self._built[key] = self._build(place, gains)
        return self._built[key]

    def _build(self, place: Place, gains: GainSet) -> list[Loop]:
        (loop, axis), s, known = place, self._s, self._known
        at, tune, aircraft = s.tolist(), known.tune, known.aircraft
        if loop == "rate":
            path = tune.paths[axis]
            plants = rate_plants(aircraft.axes()[axis], known.resonances[axis], s)
            return self._around(plants * path.torque(s), path.derivative(s), tune.gyro(s))
        lag_s, inner = ON_BOARD_LAG_S, inside(place)
        if inner is None:
            thrusts = (aircraft.thrust, *aircraft.thrust.corners())
            closed = [lift(each, GRAVITY / aircraft.hover_thrust, at) for each in thrusts]
        else:
            own = gains[inner[0]][inner[1]]
            closed = [each.closed(own) for each in self._loops(inner, gains)]
        if loop != "velocity":
            delay_s = lag_s if loop == "attitude" else 0.0
            return [integrating_loop(each, delay_s, at) for each in closed]
        plants = np.array(closed) * np.exp(-s * lag_s) / (s + aircraft.drag * (axis < 2))
        if inner is not None:
            plants *= tune.attitude_reference(own.p, s)
        derivative_lag_s = lag_of(tune.settings.number("filters.velocity_derivative_hz"))
        return self._around(plants, s / (1.0 + s * derivative_lag_s), tune.velocity_filters(s))

    def _around(self, plants: Complex, derivative: Complex, sensor: Complex) -> list[Loop]:
        loops = [Loop() for _ in plants]
        for loop, plant in zip(loops, plants, strict=True):
            for row in np.column_stack((self._s, plant, derivative, sensor)).tolist():
                loop.add(*row)
        return loops


def _all_inside(place: Place) -> list[Place]:
    inner = inside(place)
    return [] if inner is None else [inner, *_all_inside(inner)]
