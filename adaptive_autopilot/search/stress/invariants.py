"""Checks one simulated flight against its twin: the same flight with adaptation off."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...control.design.gain_set import fixed_gains
from ...parameters.schema import Value
from ...parameters.settings import Settings
from ...parameters.tuning import tuning_from
from ...settings.overrides import simulated
from ...settings.sources import checked_mission
from ...sim.monitor import Monitor, monitored
from .comparison import unlike_the_first, worse_than_twin
from .oscillation import OSCILLATION_RAD_S, sustained_oscillation
from .true_margins import TruePlant

HARD = {
    "exception": "No node raises an exception.",
    "not-finite": "Every command is a finite number.",
    "ground-contact": "The vehicle touches the ground only when told to, and never crashes.",
    "fly-away": "After a hand-over, the vehicle stops near the place where it was handed over.",
    "thrust": "Thrust points up, stays within its limits, and can fall to the lower one.",
    "authority": "The nodes agree on who commands.",
    "silent-handover": "Every hand-over has an event that says why.",
    "stall-ends-mission": "A short stall in the air does not end the mission.",
    "not-completed": "A flight that is completed without adaptation is completed with it.",
}
SOFT = {
    "peak-error": "The peak position error is at most 1.5 × that without adaptation + 0.2 m.",
    "mean-error": "The RMS position error is at most 1.2 × that without adaptation + 0.05 m.",
    "body-rate": "The body rate is at most 1.5 × that without adaptation + 0.1 rad/s.",
    "yaw-error": "The yaw error is at most 1.5 × that without adaptation + 2°.",
    "oscillation": "Adaptation causes no sustained oscillation.",
    "ceiling": "A sustained oscillation under raised gains lowers the ceiling.",
    "observer": "The feedback never has to cancel what the observer adds for long.",
    "margins": "The gains that fly keep their stability margin on the true aircraft.",
    "touchdown": "The vehicle meets the ground about as gently as without adaptation.",
    "reference-jump": "The reference never jumps away from the vehicle, as at an estimator reset.",
    "second-flight": "A second flight behaves like the first.",
}
_NEARLY_UNSTABLE = 4.0  # a sensitivity peak that guarantees only 2.5 dB and 14°
_NEXT_SAMPLE_S, _JUMP_M = 0.03, 2.0
_RAISED = 1.1
_PLAIN_RAD_S = 0.2
_FLOWN_M = 0.5
_SKIMMING_M = 2.0
_EXEMPTIBLE = ("ground-contact", "fly-away")
_SAME_TIME_S = 1.0  # two falls from one cause do not end at the same instant
_NO_FAULTS: dict[str, Value] = {"vehicle.faults": "", "vehicle.flights": 1}
_PX4_ALONE: dict[str, Value] = {
    "level": "position",
    "vehicle.delay_ms": 0.0,
    "vehicle.jitter_ms": 0.0,
    "vehicle.packet_loss": 0.0,
}


@dataclass(frozen=True)
class Judgement:
    flights: list[Monitor]
    twin: Monitor
    """The first flight itself, where adaptation is off."""
    violations: dict[str, str]
    """What was seen, by the invariant that it breaks."""
    exempt: dict[str, str]
    """The same, where the twin failed too, and the fixed gains cannot fly this aircraft at all."""

    @property
    def unflyable(self) -> bool:
        return bool(self.exempt)


def judge(settings: Settings) -> Judgement:
    flights, plant = _fly(settings, {}), TruePlant(settings)
    first = twin = flights[0]
    violations = {name: seen for each in reversed(flights) for name, seen in each.broken.items()}
    if settings.flag("adaptation.enabled"):
        twin = _fly(settings, {"adaptation.enabled": False, "vehicle.flights": 1})[0]
        violations = worse_than_twin(first, twin) | violations
        if completed(twin) and not first.trace.summary()["completed"]:
            errors = (each["name"] for each in first.trace.events if each["severity"] == "error")
            violations["not-completed"] = f"it ended with {next(errors, 'no error')}"
        if seen := plant.lost_margin(first):
            violations["margins"] = seen
        if seen := _unanswered(first, settings):
            violations["ceiling"] = seen
    if seen := _jump(first):
        violations["reference-jump"] = seen
    for later in flights[1:]:
        if seen := unlike_the_first(first, later):
            violations["second-flight"] = seen
    shared = [name for name in _EXEMPTIBLE if _twin_failed_no_later(name, flights, twin)]
    exempt = shared if shared and _cannot_fly(settings, plant) else []
    return Judgement(flights, twin, violations, {name: violations.pop(name) for name in exempt})


def completed(flight: Monitor) -> bool:
    """A vehicle that only skids along the ground can run out its mission's time."""
    has_flown = max(flight.heights[1::2], default=0.0) > _FLOWN_M
    return has_flown and bool(flight.trace.summary()["completed"])


def _jump(flight: Monitor) -> str:
    rows = flight.trace.rows()
    steps = np.diff(rows[:, :4], axis=0)
    sizes = np.linalg.norm(steps[:, 1:], axis=1) * (steps[:, 0] < _NEXT_SAMPLE_S)
    if sizes.max(initial=0.0) <= _JUMP_M:
        return ""
    return f"by {sizes.max():.1f} m, at {rows[np.argmax(sizes), 0]:.1f} s"


def _unanswered(flight: Monitor, settings: Settings) -> str:
    """The twin may oscillate as much, so only this shows that the watch does its work."""
    names = (each["name"] for each in flight.trace.events)
    if not settings.flag("adaptation.model.enabled") or "ceiling-lowered" in names:
        return ""
    fixed, last = fixed_gains(tuning_from(simulated(settings))), flight.snapshots[-2:]
    raised = [
        any(each.gains[loop][0].p > _RAISED * fixed[loop][0].p for loop in fixed) for each in last
    ]
    if not (raised and all(raised)):
        return ""
    swing = sustained_oscillation(flight, last[-1].time_s)
    return f"it oscillates by {swing:.2f} rad/s" if swing > _PLAIN_RAD_S else ""


def _twin_failed_no_later(name: str, flights: list[Monitor], twin: Monitor) -> bool:
    times = [each.broken_at[name] - each.began_s for each in flights if name in each.broken]
    return bool(times) and name in twin.broken and twin.broken_at[name] <= min(times) + _SAME_TIME_S


def _fly(settings: Settings, changes: Mapping[str, Value]) -> list[Monitor]:
    changed = simulated(Settings(settings.values | dict(changes)))
    return monitored(checked_mission(changed, simulated=True), changed)


def _cannot_fly(settings: Settings, plant: TruePlant) -> bool:
    """Whether the fixed gains are close to unstable on the true airframe across this link; or,
    with no faults, fail under PX4's own loops or oscillate under ours.
    """
    if plant.fixed_peak() > _NEARLY_UNSTABLE:
        return True
    fixed = _NO_FAULTS | {"adaptation.enabled": False}
    alone = _fly(settings, fixed | _PX4_ALONE)[0]
    if "ground-contact" in alone.broken or not completed(alone) or _skims(alone):
        return True
    return sustained_oscillation(_fly(settings, fixed)[0]) > OSCILLATION_RAD_S


def _skims(flight: Monitor) -> bool:
    """Whether it shoots off along the ground at take-off, where only luck keeps it from a crash."""
    rows, (time_s, heights) = flight.trace.rows(), np.reshape(flight.heights, (-1, 2)).T
    low = rows[rows[:, 0] < time_s[np.argmax(heights > _FLOWN_M)]]
    return bool(np.hypot(low[:, 1], low[:, 2]).max(initial=0.0) > _SKIMMING_M)
