"""What went wrong or changed on the way: failsafes, errors, new gains and a poor link."""

from __future__ import annotations

from collections import Counter

from ...logs.changes import CHANGED
from ...logs.table import Flight, FlightEvent
from ...px4.diagnosis import LINK_NEEDS
from .ending import MISHAPS
from .faults import is_named
from .finding import Finding, Summary

_MOST_NAMED = 4
_LONG_GAP_MS = 250.0
_SLOW_SHARE = 0.95


def incidents(flight: Flight) -> Finding | None:
    """Errors count from the start of the log, warnings only in the air."""
    flown_s = flight.time_s[flight.airborne]

    def in_air(event: FlightEvent) -> bool:
        return bool(len(flown_s) and flown_s[0] <= event.time_s <= flown_s[-1])

    events = [
        event
        for event in flight.events
        if event.name not in MISHAPS
        and not is_named(flight, event.name)
        and event.time_s >= 0
        and (event.severity == "error" or (event.severity == "warning" and in_air(event)))
    ]
    if not events:
        return None
    counts = Counter((event.name, event.detail) for event in events)
    first = {(event.name, event.detail): event for event in reversed(events)}
    ranked = sorted(
        first.values(),
        key=lambda e: (e.name not in ("failsafe", CHANGED), not in_air(e), e.severity, e.time_s),
    )
    named = sorted(ranked[:_MOST_NAMED], key=lambda event: event.time_s)
    texts = [_told(event, counts[event.name, event.detail]) for event in named]
    if len(ranked) > len(named):
        texts.append(f"The report's table of events has {len(ranked) - len(named)} more.")
    return Finding("Events", "warning", " ".join(texts))


def link(flight: Flight, summary: Summary) -> Finding | None:
    rate_hz, gap_ms = summary["link_rate_hz"], summary["link_longest_gap_ms"]
    if rate_hz is None:
        return None
    level = str(flight.parameters.get("level"))
    level = level if level in LINK_NEEDS else "rates"
    faults = []
    if rate_hz < _SLOW_SHARE * (needed_hz := LINK_NEEDS[level][0]):
        faults.append(f"came at {rate_hz:.0f} Hz, where level {level} needs {needed_hz:.0f} Hz")
    if gap_ms > _LONG_GAP_MS:
        faults.append(f"stopped for up to {gap_ms / 1e3:.2f} s")
    text = f"The link was poor: the recorded state {', and '.join(faults)}."
    return Finding("Link", "warning", text) if faults else None


def _told(event: FlightEvent, count: int) -> str:
    when = f"At {event.time_s:.1f} s" + f" and {count - 1} more time{'s' * (count > 2)}" * (
        count > 1
    )
    if event.name == "px4-message":
        return f"{when} PX4 said “{event.detail}”."
    if event.name == CHANGED:
        return f"{when} a gain changed in flight: {event.detail}."
    return f"{when}: {event.name}{f' ({event.detail})' * bool(event.detail)}."
