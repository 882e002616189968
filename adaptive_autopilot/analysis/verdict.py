"""The answers, in plain words: what happened, was it stable, did adaptation help?"""

from __future__ import annotations

from collections.abc import Sequence

from ..logs.table import Flight
from .findings.ending import ending
from .findings.faults import faults
from .findings.finding import Finding, Summary
from .findings.following import following
from .findings.incidents import incidents, link
from .findings.learning import adaptation, experiment, gains, model
from .findings.stability import shaking, stability
from .settling import learning_span

__all__ = ["Finding", "Summary", "flight_findings", "verdicts", "warnings"]


def verdicts(flights: Sequence[Flight], summaries: Sequence[Summary]) -> list[list[Finding]]:
    """Return each flight's findings. An adaptive flight is compared with a matching fixed one."""
    fixed = [(f, s) for f, s in zip(flights, summaries, strict=True) if not learning_span(f)]
    findings = []
    for flight, summary in zip(flights, summaries, strict=True):
        own = flight_findings(flight, summary)
        if learning_span(flight):
            twin = next((s for f, s in fixed if experiment(f) == experiment(flight)), None)
            own += filter(None, (adaptation(summary, twin), model(flight), gains(flight)))
        elif "alpha_p" in flight.parameters:
            text = "The gains did not adapt in this flight, so there are none to export."
            own.append(Finding("Adaptation", "plain", text))
        findings.append(own)
    return findings


def flight_findings(flight: Flight, summary: Summary) -> list[Finding]:
    """Return what can be said of any flight, adaptive or not."""
    named = faults(flight)
    found = (
        *(each for each in named if each.tone != "plain"),
        ending(flight),
        incidents(flight),
        following(flight, summary),
        stability(flight, summary),
        shaking(summary),
        link(flight, summary),
        *(each for each in named if each.tone == "plain"),
    )
    return [finding for finding in found if finding]


def warnings(findings: Sequence[Finding]) -> list[str]:
    return [f"{each.topic}: {each.text}" for each in findings if each.tone in ("warning", "bad")]
