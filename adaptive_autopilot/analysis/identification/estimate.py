"""Fits the model to all the logs, and checks it on frequencies that it was not fitted to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...control.identification.fitting import Point, Problem, fit_yaw, motor_problem, thrust_axis
from ...control.identification.model import Aircraft, Axis
from ...control.maths.vectors import GRAVITY
from ...logs.bag import holds_bag
from ...logs.reader import read_flights
from ...logs.ulog_file import is_ulog, ulogs_in
from ...parameters.settings import Settings
from .evidence import CHANNELS, WHAT_TO_FLY, CannotTell, Evidence
from .from_bag import bag_evidence
from .from_ulog import ulog_evidence
from .spectra import points_of
from .translation import Measured, drag, hover_thrust

_FEWEST_CLEAR = (3, 3, 2)  # frequencies; yaw takes its lag from the other axes
_CLEAR = 2.5  # a response, in its deviations
_WORST_HELD_OUT = 0.3  # RMS, as a share of the response
_WORST_SD = 0.18  # as a share


@dataclass(frozen=True)
class Identified:
    aircraft: Aircraft
    hover_thrust: Measured | None
    drag: Measured | None
    flown: Settings
    """Of the last flight."""
    points: list[list[Point]]
    """By channel."""
    link: tuple[float, float]
    """Its delay, and the variance of that."""
    held_out: list[float]
    """For roll, pitch and yaw: the RMS miss, as a share, at frequencies left out of the fit."""


def identify(logs: Sequence[Path], px4: dict[str, object] | None = None) -> Identified:
    """Raises CannotTell where the logs do not determine the model, and InputError for bad input."""
    evidence, obstacles = [], []
    for path in logs:
        files = ulogs_in(path) if path.is_dir() and not holds_bag(path) else []
        for log in files or [path]:
            try:
                evidence += _evidence(log, px4)
            except CannotTell as obstacle:
                obstacles.append(obstacle)
    if not evidence:
        raise obstacles[0] if obstacles else CannotTell(f"no log holds a flight; {WHAT_TO_FLY}")
    return estimate(evidence)


def _evidence(log: Path, px4: dict[str, object] | None) -> list[Evidence]:
    if not log.is_dir() and log.is_file() and is_ulog(log):
        return ulog_evidence(log)
    try:
        return bag_evidence(log, px4)
    except CannotTell:
        read_flights(log)  # what is no flight log at all is bad input, with its own cause
        raise


def estimate(evidence: list[Evidence]) -> Identified:
    points = [[p for each in evidence for p in points_of(each, number)] for number in range(4)]
    lacking = [
        name
        for name, each, fewest in zip(CHANNELS, points, _FEWEST_CLEAR, strict=False)
        if len(each) < 4 or sum(abs(point.response) > _CLEAR * point.sd for point in each) < fewest
    ]
    if lacking:
        raise CannotTell(
            f"nothing but the controller itself moved {', '.join(lacking)} over a range of "
            f"frequencies, so its response cannot be told from noise; {WHAT_TO_FLY}"
        )
    translations = [each.translation for each in evidence if each.translation is not None]
    last = evidence[-1]
    hover = hover_thrust(translations) or Measured(last.flown.number("hover_thrust"), np.nan)
    link = "outside" if any(each.linked for each in evidence) else "none"
    weight = GRAVITY / float(np.clip(hover.value, 0.05, 0.95))
    motors, axes = _fit(points, weight, link)
    held_out = _held_out(points, weight, link)
    for name, axis, miss in zip(CHANNELS, axes, held_out, strict=False):
        if not miss < _WORST_HELD_OUT:
            raise CannotTell(
                f"the model misses the {name} response by {miss:.0%} where it was not fitted: the "
                f"logs are noisy, saturate the motors or are of different aircraft; {WHAT_TO_FLY}"
            )
        doubt = max(
            axis.effectiveness_sd / axis.effectiveness, axis.total_lag_sd / (axis.lag + axis.delay)
        )
        if not doubt < _WORST_SD:
            raise CannotTell(f"{name} is known only to ±{2 * doubt:.0%}; {WHAT_TO_FLY}")
    thrust = thrust_axis(motors)
    measured, air = hover_thrust(translations, thrust.effectiveness), drag(translations)
    x, y, z = np.median([each.gyro_noise for each in evidence], axis=0).tolist()
    aircraft = Aircraft(
        axes[0],
        axes[1],
        axes[2],
        thrust,
        float(np.clip((measured or hover).value, 0.05, 0.95)),
        max(air.value - 2.0 * air.sd, 0.0) if air else 0.0,  # drag damps, so count on the least
        (x, y, z),
        float(np.median([each.velocity_noise for each in evidence])),
    )
    return Identified(aircraft, measured, air, last.flown, points, _link(motors), held_out)


def _link(motors: Problem) -> tuple[float, float]:
    return (motors.link_s(), motors.jitter_s2())


def _fit(points: list[list[Point]], weight: float, link: str) -> tuple[Problem, list[Axis]]:
    motors, yaw = motor_problem(points[0], points[1], points[3], weight, link), list[Axis]()
    list(motors.solve())
    list(fit_yaw(points[2], motors, yaw.append))
    return motors, [motors.axis(0), motors.axis(1), yaw[0]]


def _held_out(points: list[list[Point]], weight: float, link: str) -> list[float]:
    """Fit to every other frequency and predict the rest, both ways round. The miss is what is left
    beyond the noise of the points themselves, two variances each.
    """
    ordered = [sorted(each, key=lambda point: point.s.imag) for each in points]
    missed, size = np.zeros(3), np.zeros(3)
    for half in (0, 1):
        motors, axes = _fit([each[half::2] for each in ordered], weight, link)
        for number, axis in enumerate(axes):
            for point in ordered[number][1 - half :: 2]:
                missed[number] += (
                    abs(point.response - point.predicted(axis, *_link(motors))) / point.sd
                ) ** 2
                size[number] += (abs(point.response) / point.sd) ** 2
    noise = 2.0 * np.array([len(each) for each in points[:3]])
    return list(np.sqrt(np.maximum(missed - noise, 0.0) / size).tolist())
