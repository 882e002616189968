"""The answers, in plain words: did adaptation help, is it stable, which gains to keep?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ..logs.table import Flight
from .oscillation import oscillations
from .saturation import saturation
from .settling import final_gains, learning_span, unsafe, unsettled

Tone = Literal["good", "plain", "warning", "bad"]
Summary = Mapping[str, Any]

_NOTABLE_CHANGE = 0.1
_NOTABLE_SATURATION = 0.02
_BUSY_RATE_RAD_S = 0.8
# Two flights that agree in these differ by their adaptation alone.
_SAME_EXPERIMENT = (
    "alpha_p",
    "level",
    "acceleration_feedforward",
    "gains.",
    "mission.",
    "vehicle.airframe",
    "vehicle.scenario",
    "vehicle.strength",
    "vehicle.onset_s",
    "vehicle.faults",
    "vehicle.estimator",
    "vehicle.odometry_hz",
    "vehicle.delay_ms",
)


class Finding(NamedTuple):
    topic: str
    tone: Tone
    text: str


def verdicts(flights: Sequence[Flight], summaries: Sequence[Summary]) -> list[list[Finding]]:
    """Return each flight's findings. An adaptive flight is set against its fixed twin, if any."""
    fixed = [(f, s) for f, s in zip(flights, summaries, strict=True) if not learning_span(f)]
    findings = []
    for flight, summary in zip(flights, summaries, strict=True):
        own = [_outcome(flight, summary), _stability(flight, summary)]
        if learning_span(flight):
            twin = next((s for f, s in fixed if _experiment(f) == _experiment(flight)), None)
            own += [_adaptation(summary, twin), _gains(flight)]
        else:
            own.append(Finding("Adaptation", "plain", "None in this log, so no gains to export."))
        findings.append(own)
    return findings


def _experiment(flight: Flight) -> dict[str, Any]:
    return {k: v for k, v in flight.parameters.items() if k.startswith(_SAME_EXPERIMENT)}


def _outcome(flight: Flight, summary: Summary) -> Finding:
    errors = [event for event in flight.events if event.severity == "error"]
    tone: Tone
    if flight.crashed:
        tone, text = "bad", "The vehicle crashed."
    elif flight.duration_s is None:
        tone, text = "warning", "The vehicle did not fly."
    elif flight.completed:
        tone, text = "good", f"The mission was completed in {flight.duration_s:.0f} s."
    elif flight.completed is None:
        tone, text = "plain", f"A flight of {flight.duration_s:.0f} s."
    else:
        tone, text = "warning", f"The mission ended unfinished after {flight.duration_s:.0f} s."
    if errors:
        first = errors[0]
        detail = f" ({first.detail})" if first.detail else ""
        text += f" The first error was {first.name} at {first.time_s:.1f} s{detail}."
        tone = "bad" if tone == "bad" else "warning"
    if summary["position_rms_m"] is not None:
        text += (
            f" Position error was {summary['position_rms_m']:.2f} m RMS"
            f" and {summary['position_max_m']:.2f} m at worst."
        )
    elif flight.duration_s is not None:
        text += " The log holds no position setpoint in flight, so tracking cannot be judged."
    return Finding("Flight", tone, text)


def _stability(flight: Flight, summary: Summary) -> Finding:
    found = oscillations(flight)
    concerns = [
        f"The {name} command was at its limit {share:.0%} of the time."
        for name, share in saturation(flight).items()
        if share > _NOTABLE_SATURATION
    ]
    if found:
        first = str(found[0])
        sentences = [f"{first[0].upper()}{first[1:]}."]
        if len(found) > 1:
            sentences.append(f"The log holds {len(found)} oscillations in all.")
        middle_s = flight.time_s[flight.airborne][[0, -1]].mean()
        passed = all(entry.end_s < middle_s for entry in found)
        if passed:
            sentences.append("The second half of the flight was free of oscillation.")
        return Finding("Stability", "warning" if passed else "bad", " ".join(sentences + concerns))
    if (summary["rate_rms_rad_s"] or 0) > _BUSY_RATE_RAD_S:
        concerns.append(f"Body rates were high, at {summary['rate_rms_rad_s']:.2f} rad/s RMS.")
    if found is None:
        text = "The log has too few body rates in flight to look for oscillation."
    else:
        text = "No sustained oscillation in the body rates."
    tone: Tone = "warning" if concerns else "plain" if found is None or flight.crashed else "good"
    return Finding("Stability", tone, " ".join([text, *concerns]))


def _adaptation(summary: Summary, twin: Summary | None) -> Finding:
    late, whole = summary["position_rms_second_half_m"], summary["position_rms_m"]
    if late is None:
        return Finding("Adaptation", "plain", "The log has no tracking error to judge it by.")
    if twin is None or not twin["position_rms_second_half_m"]:
        early = np.sqrt(max(2 * whole**2 - late**2, 0.0))
        text = (
            f"Error was {early:.2f} m RMS in the first half and {late:.2f} m in the second. "
            "To see what adaptation gave, report this log with the same flight under --no-adapt."
        )
        return Finding("Adaptation", "plain", text)
    ratio = late / twin["position_rms_second_half_m"]
    tone: Tone
    if summary["crashed"] and not twin["crashed"]:
        tone, text = "bad", "It did harm: the fixed gains did not crash"
    elif ratio > 1 + _NOTABLE_CHANGE:
        tone, text = "bad", "It did harm"
    elif summary["oscillations"] and not twin["oscillations"]:
        gain = "cut the error, but " if ratio < 1 - _NOTABLE_CHANGE else ""
        tone, text = "warning", f"It {gain}brought an oscillation that the fixed gains did not have"
    elif ratio < 1 - _NOTABLE_CHANGE:
        tone, text = "good", "It helped"
    else:
        tone, text = "plain", "It made little difference"
    text += (
        f". Second-half error was {late:.2f} m RMS, against "
        f"{twin['position_rms_second_half_m']:.2f} m in {twin['name']}."
    )
    return Finding("Adaptation", tone, text)


def _gains(flight: Flight) -> Finding:
    if reasons := unsafe(flight):
        return Finding("Gains", "bad", f"Do not keep these gains: {'; '.join(reasons)}.")
    bounded = [name for name, gain in final_gains(flight).items() if gain.at_bound]
    at_bound = f" At their bound: {', '.join(bounded)}." if bounded else ""
    if reasons := unsettled(flight):
        text = f"Not settled: {'; '.join(reasons)}. Fly longer before you export them."
        return Finding("Gains", "warning", text + at_bound)
    drift = max(abs(gain.drift) for gain in final_gains(flight).values())
    text = (
        f"Settled: the most that one moved in the last quarter was {drift:.0%}. "
        "The export command writes them as PX4 parameters."
    )
    return Finding("Gains", "good", text + at_bound)
