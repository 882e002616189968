"""What is wrong with the aircraft itself, and what followed from it?"""

from __future__ import annotations

from ...diagnosis.fault import CONSEQUENCES, SAME_TIME_S, Fault
from ...logs.crashes import crash_s
from ...logs.table import Flight
from ..faults import OSCILLATION, diagnose
from .finding import Finding, Tone, sentence

_TONES: dict[str, Tone] = {"error": "bad", "warning": "warning", "info": "plain"}


def faults(flight: Flight) -> list[Finding]:
    """Return one finding for each first cause."""
    found = diagnose(flight).faults
    findings: list[Finding] = []
    for cause in (each for each in found if not each.follows):
        effects = [_told(each) for each in found if each.follows == cause.name]
        at_s = crash_s(flight) if flight.crashed else None
        if at_s is not None and not findings and cause.severity == "error":
            effects.append(f"at {at_s:.1f} s it crashed")
        texts = [sentence(_told(cause)), sentence(cause.check)]
        if effects:
            texts.insert(1, f"What followed: {'; '.join(effects)}.")
        if cause.severity != "info":
            texts.append("Tuning will not help.")
        topic = "Parameter" if cause.severity == "info" else "Fault"
        findings.append(Finding(topic, _TONES[cause.severity], " ".join(texts)))
    return findings


def after_oscillation(flight: Flight) -> list[str]:
    effects = [_told(each) for each in diagnose(flight).faults if each.follows == OSCILLATION]
    return [f"What followed: {'; '.join(effects)}."] if effects else []


def upset_by(flight: Flight, start_s: float) -> Fault | None:
    """Return the fault that explains an oscillation which began at that time, if one does."""
    upsets = (
        each
        for each in diagnose(flight).causes()
        if each.severity == "error" or each.name in ("heading-error", "estimator-innovations")
    )
    return next((each for each in upsets if start_s > each.time_s - SAME_TIME_S), None)


def is_named(flight: Flight, event_name: str) -> bool:
    """Whether an event of the flight says what a finding does."""
    return event_name in CONSEQUENCES and any(
        each.name == event_name for each in diagnose(flight).faults
    )


def _told(fault: Fault) -> str:
    if fault.severity == "info":
        return fault.summary
    return f"{'at' if fault.severity == 'error' else 'from'} {fault.time_s:.1f} s, {fault.summary}"
