"""Fits the model to all the logs, and checks it on frequencies that it was not fitted to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ..analysis.faults import diagnose
from ..control.identification.fitting import Point, Problem, fit_yaw, motor_problem, thrust_axis
from ..control.identification.model import Aircraft, Axis
from ..control.maths.vectors import GRAVITY
from ..errors import InputError
from ..logs.bag import holds_bag
from ..logs.reader import read_flights
from ..logs.ulog_file import is_ulog, ulogs_in
from .evidence import CHANNELS, WHAT_TO_FLY, CannotTell, Evidence
from .from_bag import bag_evidence
from .from_ulog import ulog_evidence
from .gyro_spectrum import gyro_spectra
from .knowledge import Knowledge, plant_of
from .pooling import check_agreement
from .resonances import Resonance, bending, find_resonances
from .spectra import COARSE, FINE, Bands, Resolution, bands_of, plant_response
from .translation import Measured, drag, hover_thrust
from .tune import laplace

_FEWEST_BANDS = 4
_FEWEST_CLEAR = (3, 3, 2, 3)  # frequencies; yaw takes its lag from the other axes
_CLEAR = 2.5  # a response, in its standard deviations
_WORST_HELD_OUT = 0.3  # RMS, as a fraction of the response
WORST_SD = 0.18  # as a fraction
_BENDING_UNCERTAINTY = 0.15  # of what a resonance adds to the rigid response
_PROVEN_S = 10.0  # of flight, for a tune to count as flown
_YAW_SHARE = 0.15  # of roll's effectiveness, where nothing measured it
_UNMOVED = (
    "no test signal excited {} over a range of frequencies, so the response cannot be separated "
    "from noise"
)


@dataclass(frozen=True)
class Identified(Knowledge):
    hover_thrust: Measured | None
    drag: Measured | None
    held_out: list[float]
    """By channel: the relative RMS error at frequencies left out of the fit."""
    notes: list[str]


def identify(logs: Sequence[Path], px4: Mapping[str, float] | None = None) -> Identified:
    """Raises CannotTell where the logs determine neither roll nor pitch, and InputError for bad
    input. `px4` holds the parameters that the logs lack.
    """
    evidence, obstacles = {}, []
    for path in logs:
        files = ulogs_in(path) if path.is_dir() and not holds_bag(path) else []
        for log in files or [path]:
            _refuse_faults(log)
            try:
                evidence[str(log)] = _evidence(log, px4)
            except CannotTell as obstacle:
                obstacles.append(obstacle)
    if not evidence:
        raise obstacles[0]
    return estimate(evidence, [f"Left out: {str(each).partition(';')[0]}." for each in obstacles])


def _refuse_faults(log: Path) -> None:
    """Gains that were designed around a fault would hide it, and be wrong once it is repaired."""
    try:
        flights = read_flights(log)
    except InputError:  # it may still hold all that identification needs
        return
    for fault in (each for flight in flights for each in diagnose(flight).causes()):
        raise CannotTell(
            f"{log} shows a fault that no gains can fix ({fault.name}): from {fault.time_s:.0f} s, "
            f"{fault.summary}; {fault.check}, and then fly again"
        )


def _evidence(log: Path, px4: Mapping[str, float] | None) -> list[Evidence]:
    if not log.is_dir() and log.is_file() and is_ulog(log):
        return ulog_evidence(log, px4)
    try:
        found = bag_evidence(log, px4)
    except CannotTell:
        read_flights(log)  # what is no flight log at all is bad input, with its own cause
        raise
    if not found:
        raise CannotTell(f"{log} contains no continuous part of a mission; {WHAT_TO_FLY}")
    return found


def estimate(logs: Mapping[str, list[Evidence]], notes: Sequence[str] = ()) -> Identified:
    """The logs are in the order in which they were flown."""
    coarse = {name: [_bands(each, n, COARSE) for n in range(4)] for name, each in logs.items()}
    # A log that shows no response cannot show that it is of this aircraft either.
    blank = [name for name, own in coarse.items() if max(map(_count, own)) < _FEWEST_BANDS]
    if len(blank) < len(logs):
        notes = [*notes, *(f"Left out: nothing probed the aircraft in {name}." for name in blank)]
        coarse = {name: own for name, own in coarse.items() if name not in blank}
        logs = {name: logs[name] for name in coarse}
    evidence = [each for stretches in logs.values() for each in stretches]
    bands = [[each for own in coarse.values() for each in own[n]] for n in range(4)]
    fine = [_bands(evidence, n, FINE) for n in range(3)]
    last = _last_flown(evidence)
    translations = [each.translation for each in evidence if each.translation is not None]
    hover = hover_thrust(translations) or Measured(
        last.tune.settings.number("hover_thrust"), np.nan
    )
    weight = GRAVITY / float(np.clip(hover.value, 0.05, 0.95))
    fit = _Fit(bands, weight, "outside" if any(each.linked for each in evidence) else "none")
    fit.add_resonances(fine)
    if len(logs) > 1:
        points = {name: fit.points_of(own) for name, own in coarse.items()}
        check_agreement(points, fit.axes, fit.link)
    fit.drop_uncertain()

    roll, pitch, yaw, thrust = fit.completed_axes()
    measured, air = hover_thrust(translations, thrust.effectiveness), drag(translations)
    x, y, z = np.median([each.gyro_noise for each in evidence], axis=0).tolist()
    aircraft = Aircraft(
        roll,
        pitch,
        yaw,
        thrust,
        float(np.clip((measured or hover).value, 0.05, 0.95)),
        max(air.value - 2.0 * air.sd, 0.0) if air else 0.0,  # drag damps, so count on the least
        (x, y, z),
        float(np.median([each.velocity_noise for each in evidence])),
    )
    plants = [
        None if reason else partial(plant_of, axis, resonances)
        for axis, resonances, reason in zip(aircraft.axes(), fit.resonances, fit.reasons)  # noqa: B905
    ]
    same = [each for each in evidence if each.linked == last.linked and _same_tune(each, last)]
    notes = [*notes, *last.notes]
    if len(logs) > 1:
        source = next(name for name, own in logs.items() if any(each is last for each in own))
        notes.append(f"The logs agree with each other. The step starts from the gains in {source}.")
    return Identified(
        aircraft,
        last.tune,
        fit.reasons,
        fit.resonances[:3],
        [plant_response(each, fit.link) for each in bands],
        [plant_response(each, fit.link) for each in fine],
        gyro_spectra(same, plants, fit.link),
        measured,
        air,
        fit.held_out,
        notes,
    )


def _bands(evidence: list[Evidence], number: int, resolution: Resolution) -> list[Bands]:
    return list(filter(None, (bands_of(each, number, resolution) for each in evidence)))


def _count(found: list[Bands]) -> int:
    return sum(len(each.hertz) for each in found)


def _same_tune(one: Evidence, other: Evidence) -> bool:
    return (one.tune.px4, one.tune.obstacle) == (other.tune.px4, other.tune.obstacle)


def _last_flown(evidence: list[Evidence]) -> Evidence:
    """Gains that were set just before the landing have proven nothing."""
    for candidate in reversed(evidence):
        if sum(each.seconds for each in evidence if _same_tune(each, candidate)) >= _PROVEN_S:
            return candidate
    return evidence[-1]


class _Fit:
    """The rigid model of every channel that the logs determine. Lists are by channel."""

    def __init__(self, bands: list[list[Bands]], weight: float, link: str) -> None:
        self._bands, self._weight, self._link = bands, weight, link
        self.resonances: list[list[Resonance]] = [[] for _ in CHANNELS]
        self.held_out = [np.nan] * len(CHANNELS)
        self.reasons = [""] * len(CHANNELS)
        for number, each in enumerate(self.points_of(bands)):
            clear = sum(abs(point.response) > _CLEAR * point.sd for point in each)
            if len(each) < _FEWEST_BANDS or clear < _FEWEST_CLEAR[number]:
                self.reasons[number] = _UNMOVED.format(CHANNELS[number])
        self._solve()

    def points_of(self, bands: list[list[Bands]]) -> list[list[Point]]:
        """A resonance becomes part of what surrounds the rigid aircraft."""
        points: list[list[Point]] = [[] for _ in CHANNELS]
        for own, found, resonances, reason in zip(
            points, bands, self.resonances, self.reasons, strict=True
        ):
            for each in [] if reason else found:
                factor = bending(resonances, laplace(each.hertz))
                added = np.abs(factor - 1.0)
                own += each.points(factor, _BENDING_UNCERTAINTY * added * np.maximum(added, 1.0))
        return points

    def add_resonances(self, fine: list[list[Bands]]) -> None:
        for number, each in enumerate(fine):
            if not self.reasons[number]:
                self.resonances[number] = find_resonances(each, self.axes[number])
        if any(self.resonances):
            self._solve()

    def drop_uncertain(self) -> None:
        """The channels share their lag, so the worst is dropped and the rest are fitted again."""
        while True:
            self._hold_out()
            uncertainties = [
                self._uncertainty(n) for n, reason in enumerate(self.reasons) if not reason
            ]
            excess, number, reason = max(uncertainties)
            if excess < 1.0:
                return
            self.reasons[number] = reason
            self._solve()

    def completed_axes(self) -> list[Axis]:
        """An axis that was not identified gets a likely model, on which no gain is designed."""
        roll, pitch, yaw, thrust = self.axes
        roll, pitch = (pitch if self.reasons[0] else roll), (roll if self.reasons[1] else pitch)
        if self.reasons[2]:
            yaw = Axis(_YAW_SHARE * roll.effectiveness, roll.lag, roll.delay)
        return [roll, pitch, yaw, thrust]

    def _solve(self) -> None:
        if self.reasons[0] and self.reasons[1]:
            both = f"{self.reasons[0]}, and {self.reasons[1]}"
            if self.reasons[:2] == [_UNMOVED.format(name) for name in CHANNELS[:2]]:
                both = _UNMOVED.format("roll and pitch")
            raise CannotTell(f"{both}; {WHAT_TO_FLY}")
        motors, self.axes = self._fitted(self.points_of(self._bands))
        self.link = (motors.link_s(), motors.jitter_s2())

    def _fitted(self, points: list[list[Point]]) -> tuple[Problem, list[Axis]]:
        # The fit starts from its first axis, so that one must have points.
        order = (0, 1) if points[0] else (1, 0)
        first, second = (points[n] for n in order)
        motors = motor_problem(first, second, points[3], self._weight, self._link)
        motors.solve()
        return motors, [*map(motors.axis, order), fit_yaw(points[2], motors), thrust_axis(motors)]

    def _hold_out(self) -> None:
        """Fit to every other frequency and predict the rest, both ways round. The miss is what is
        left beyond the noise of the points themselves, two variances each.
        """
        ordered = [sorted(each, key=lambda p: p.s.imag) for each in self.points_of(self._bands)]
        missed, size = np.zeros(len(CHANNELS)), np.full(len(CHANNELS), 1e-300)
        for half in (0, 1):
            motors, axes = self._fitted([each[half::2] for each in ordered])
            for number, axis in enumerate(axes):
                for point in ordered[number][1 - half :: 2]:
                    predicted = point.predicted(axis, motors.link_s(), motors.jitter_s2())
                    missed[number] += (abs(point.response - predicted) / point.sd) ** 2 - 2.0
                    size[number] += (abs(point.response) / point.sd) ** 2
        self.held_out = np.sqrt(np.maximum(missed, 0.0) / size).tolist()

    def _uncertainty(self, number: int) -> tuple[float, int, str]:
        """Return a channel's uncertainty over its limit, the channel, and the reason."""
        name, axis, miss = CHANNELS[number], self.axes[number], self.held_out[number]
        if not miss < _WORST_HELD_OUT:
            return (
                10.0 + float(np.nan_to_num(miss)),
                number,
                f"the validation error of the {name} model is {miss:.0%}: the flight was noisy or "
                "saturated the motors, or the frame resonates",
            )
        uncertainty = max(
            axis.effectiveness_sd / axis.effectiveness, axis.total_lag_sd / (axis.lag + axis.delay)
        )
        excess = float(np.nan_to_num(uncertainty / WORST_SD, nan=2.0))
        return min(excess, 9.0), number, f"{name} is known only to ±{2 * uncertainty:.0%}"
