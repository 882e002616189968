"""PX4's four loops on the model: gains designed for it, and the responses of any gains."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import trapezoid

from ...control.design import linear_loops
from ...control.design.margins import Loop, Margins, worst
from ...control.design.rule import LEAST, LOOPS, Design
from ...control.identification.model import Aircraft, Pid, RatePath
from ...control.maths.vectors import GRAVITY
from ...logs.table import Array
from ...loops.learner import rate_paths
from ...parameters.settings import Settings
from ...parameters.tuning import tuning_from
from .evidence import WHAT_TO_FLY, CannotTell

Gains = dict[str, list[Pid]]
"""By loop, and then by axis."""
_FINE = 300


@dataclass(frozen=True)
class Response:
    omega: Array
    open_loop: Array
    closed_loop: Array
    margins: Margins | None
    """The worst across the uncertainty. None if a loop inside this one is unstable."""

    def step(self, time_s: Array) -> Array:
        """Of a stable loop, from the real part of its frequency response."""
        omega = np.linspace(1e-6, min(self.omega[-1], 400.0 / time_s[-1]), 4000)
        real = np.interp(omega, self.omega, self.closed_loop.real)
        values: Array = 2 / np.pi * trapezoid(real * np.sin(np.outer(time_s, omega)) / omega, omega)
        return values


def _paths(flown: Settings) -> list[RatePath]:
    on_board = rate_paths(tuning_from(flown, on_board=True), "rates")
    return [replace(path, on_board=None, remote=False) for path in on_board]


def flown_gains(flown: Settings) -> Gains:
    tuning = tuning_from(flown, on_board=True)
    terms = {loop: getattr(tuning, loop).gains for loop in LOOPS}
    return {
        loop: [Pid(t.p[n], t.i[n], t.d[n], t.ff[n]) for n in range(3)] for loop, t in terms.items()
    }


def designed_gains(aircraft: Aircraft, flown: Settings, sharpness: float) -> Gains:
    """For PX4 alone, with the filters that flew. It is as sharp as asked, or as keeps the least
    margins on a finer grid than the rule's own.
    """
    for back_off in np.arange(0.0, 1.01, 0.1).tolist():
        design = Design(
            aircraft,
            _paths(flown),
            flown.number("filters.velocity_derivative_hz"),
            max(sharpness - back_off, -1.0),
        )
        list(design.work())
        found = responses(aircraft, flown, design.gains, aircraft.hover_thrust)
        margins = [each.margins for axes in found.values() for each in axes]
        if all(each is not None and each.score(*LEAST) >= 1.0 for each in margins):
            return design.gains
    raise CannotTell(
        f"no gains keep {LEAST[0]:g}° and {LEAST[1]:g} dB across so uncertain a model; "
        f"{WHAT_TO_FLY}"
    )


def responses(
    aircraft: Aircraft, flown: Settings, gains: Gains, hover_thrust: float
) -> dict[str, list[Response]]:
    """Return each loop's response on each axis. Velocity in x leans on pitch, and in y on roll."""
    at = linear_loops.grid(aircraft.roll, 0.0, _FINE)
    ends = [
        replace(
            aircraft,
            **{
                name: getattr(aircraft, name).corners()[end]
                for name in ("roll", "pitch", "yaw", "thrust")
            },
        )
        for end in (0, 1)
    ]
    nominal, *others = (
        dict(_loops(each, flown, gains, hover_thrust, at)) for each in (aircraft, *ends)
    )
    found: dict[str, list[Response]] = {loop: [] for loop in LOOPS}
    for (loop, axis), own in nominal.items():
        inner = _inside(loop, axis)
        within = found[inner[0]][inner[1]].margins if inner else Margins(1.0, 1.0, 0.0)
        each = gains[loop][axis]
        margins = worst([loops[loop, axis].margins(each) for loops in (nominal, *others)])
        stable = within is not None and within.gain_db > 0.0
        curves = (np.array(own.open(each)), np.array(own.closed(each)))
        found[loop].append(Response(np.imag(at), *curves, margins if stable else None))
    return found


def _inside(loop: str, axis: int) -> tuple[str, int] | None:
    if loop == "velocity":
        return None if axis == 2 else ("attitude", 1 - axis)
    return {"rate": None, "attitude": ("rate", axis), "position": ("velocity", axis)}[loop]


def _loops(
    aircraft: Aircraft, flown: Settings, gains: Gains, hover_thrust: float, at: list[complex]
) -> Iterator[tuple[tuple[str, int], Loop]]:
    lag, paths, tilting = linear_loops.ON_BOARD_LAG_S, _paths(flown), []
    for n, axis in enumerate(aircraft.axes()):
        rate = linear_loops.rate_loop(axis, paths[n], 0.0, at)
        attitude = linear_loops.integrating_loop(rate.closed(gains["rate"][n]), lag, at)
        tilting.append(attitude.closed(gains["attitude"][n]))
        yield from ((("rate", n), rate), (("attitude", n), attitude))
    lifting = linear_loops.lift(aircraft.thrust, GRAVITY / hover_thrust, at)
    for n, inner in enumerate((tilting[1], tilting[0], lifting)):
        velocity = linear_loops.velocity_loop(
            inner, aircraft.drag * (n < 2), lag, flown.number("filters.velocity_derivative_hz"), at
        )
        position = linear_loops.integrating_loop(velocity.closed(gains["velocity"][n]), 0.0, at)
        yield from ((("velocity", n), velocity), (("position", n), position))


def margins_as_values(
    found: dict[str, list[Response]],
) -> dict[str, dict[str, dict[str, float] | None]]:
    def values(margins: Margins | None) -> dict[str, float] | None:
        if margins is None:
            return None
        return {
            "phase_deg": margins.phase_deg,
            "gain_db": margins.gain_db,
            "crossover_rad_s": margins.crossover,
        }

    return {
        loop: {
            name: values(each.margins) for name, each in zip(axis_names(loop), axes, strict=True)
        }
        for loop, axes in found.items()
    }


def axis_names(loop: str) -> tuple[str, ...]:
    return ("roll", "pitch", "yaw") if loop in ("rate", "attitude") else ("x", "y", "z")
