"""Did adaptation help, and which gains are worth keeping?"""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

import numpy as np

from ...identifier.comparison import in_words
from ...logs.table import Flight
from ...parameters.schema import SCHEMA
from ..flown_model import least_margins, model_of
from ..settling import final_gains, unsafe, unsettled
from .finding import Finding, Summary, Tone

_NOTABLE_CHANGE = 0.1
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
# So do these, where they are set. Older logs do not have them.
_EXTRAS = (
    "vehicle.disturbances",
    "vehicle.hover_thrust",
    "vehicle.resonance_hz",
    "vehicle.battery_sag",
    "vehicle.setpoints",
)
_STEPS = {
    "stored-model-accepted": "At {:.0f} s it accepted the stored model: {}.",
    "stored-model-rejected": "At {:.0f} s it rejected the stored model: {}.",
    "gains-rolled-back": "At {:.0f} s it rolled the gains back: {}.",
    "ceiling-lowered": "At {:.0f} s it lowered the ceiling: {}.",
    "identifier-silent": "At {:.0f} s the identifier fell silent, so {}.",
    "no-identifier": "At {:.0f} s no identifier had answered, so {}.",
    "identified": "At {:.0f} s it identified the aircraft.",
    "not-identified": "At {:.0f} s probing had given no model: {}.",
    "aircraft-changed": "At {:.0f} s the aircraft changed: {}.",
}
_MOST_STEPS = 7
_FILES = ("mission.source", "vehicle.airframe")  # a flight's folder has its own copies


def experiment(flight: Flight) -> dict[str, Any]:
    return {
        name: PurePath(str(value)).name if name in _FILES else value
        for name, value in flight.parameters.items()
        if name.startswith(_SAME_EXPERIMENT) or (name in _EXTRAS and value != SCHEMA[name].default)
    }


def adaptation(summary: Summary, twin: Summary | None) -> Finding:
    late, whole = summary["position_rms_second_half_m"], summary["position_rms_m"]
    if late is None:
        return Finding("Adaptation", "plain", "The log has no tracking error to assess.")
    if twin is None or not twin["position_rms_second_half_m"]:
        early = np.sqrt(max(2 * whole**2 - late**2, 0.0))
        text = (
            f"Position error was {early:.2f} m RMS in the first half and {late:.2f} m in the "
            "second. To see what adaptation did, compare with the same flight with --no-adapt."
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
        tone, text = "warning", f"It {gain}caused an oscillation that the fixed gains did not have"
    elif ratio < 1 - _NOTABLE_CHANGE:
        tone, text = "good", "It helped"
    else:
        tone, text = "plain", "It made little difference"
    text += (
        f". Second-half error was {late:.2f} m RMS, against "
        f"{twin['position_rms_second_half_m']:.2f} m in “{twin['name']}”, which did not adapt."
    )
    return Finding("Adaptation", tone, text)


def model(flight: Flight) -> Finding | None:
    if not flight.parameters.get("adaptation.model.enabled"):
        return None
    steps = [event for event in flight.events if event.name in _STEPS]
    shown = steps if len(steps) <= _MOST_STEPS else steps[: _MOST_STEPS - 2] + steps[-2:]
    story = [_STEPS[event.name].format(event.time_s, event.detail) for event in shown]
    if len(steps) > _MOST_STEPS:
        story.insert(-2, f"The timeline has {len(steps) - _MOST_STEPS} more such events.")
    margins = least_margins(flight)
    if not margins:
        if flight.parameters.get("level") == "position":
            return Finding(
                "Model",
                "plain",
                "There is no model, because it cannot probe at level position.",
            )
        return Finding(
            "Model", "warning", " ".join([*story, "There was no model to design a ceiling for."])
        )
    if not steps and any(flight.parameters.get("model.effectiveness", ())):
        story.append("It flew on the stored model.")  # as bags of version 2 could
    if aircraft := model_of(flight):
        story.append(f"The final model: {in_words(aircraft)}.")
    if verified := [event for event in flight.events if event.name == "gains-verified"]:
        story.append(
            f"At {verified[-1].time_s:.0f} s it verified the gains: {verified[-1].detail}."
        )
    kept = (f"{loop} {phase:.0f}° and {gain:.1f} dB" for loop, (phase, gain) in margins.items())
    story.append(f"Predicted phase and gain margins of the last gains: {', '.join(kept)}.")
    warned = any(event.severity == "warning" for event in steps)
    return Finding("Model", "warning" if warned else "plain", " ".join(story))


def gains(flight: Flight) -> Finding:
    if reasons := unsafe(flight):
        return Finding("Gains", "bad", f"Do not keep these gains: {'; '.join(reasons)}.")
    if model_of(flight):
        text = "To get PX4 gains for this model, run the export command on this flight."
        return Finding("Gains", "good", text)
    if flight.parameters.get("adaptation.model.enabled"):
        return Finding("Gains", "plain", "Without a model, there are no gains to export.")
    bounded = [name for name, gain in final_gains(flight).items() if gain.at_bound]
    at_bound = f" At their bound: {', '.join(bounded)}." if bounded else ""
    if reasons := unsettled(flight):
        text = f"Not settled: {'; '.join(reasons)}. Fly longer before you export them."
        return Finding("Gains", "warning", text + at_bound)
    drift = max(abs(gain.drift) for gain in final_gains(flight).values())
    text = (
        f"Settled: the largest change of a gain in the last quarter was {drift:.0%}. "
        "The export command writes them as PX4 parameters."
    )
    return Finding("Gains", "good", text + at_bound)
