"""What the tuner tells the pilot."""

from __future__ import annotations

from typing import Final

from ..design.gain_set import CHANNEL_NAMES, LOOPS, GainSet
from ..identification.model import Aircraft

EVENTS: Final = frozenset(
    (
        "probing",
        "identified",
        "not-identified",
        "stored-model-accepted",
        "stored-model-rejected",
        "gain-step",
        "verifying",
        "gains-verified",
        "gains-rolled-back",
        "holding-gains",
        "aircraft-changed",
        "tuning-paused",
    )
)


class Notice:
    """It becomes an event. `severity` is info or warning."""

    def __init__(self, name: str, detail: str, severity: str = "info") -> None:
        self.name = name
        self.detail = detail
        self.severity = severity


def aircraft_in_words(aircraft: Aircraft) -> str:
    roll, pitch, yaw = aircraft.axes()
    return (
        f"effectiveness {roll.effectiveness:.0f}, {pitch.effectiveness:.0f} and "
        f"{yaw.effectiveness:.1f} rad/s²; motors {1e3 * (roll.lag + roll.delay):.0f} ms; "
        f"link {1e3 * aircraft.link_delay:.0f} ms"
    )


def peaks_in_words(peaks: list[float]) -> str:
    known = [f"{name} {peak:.1f}" for name, peak in zip(CHANNEL_NAMES, peaks, strict=True) if peak]
    measured = f"; sensitivity peaks: {', '.join(known)}" if known else ""
    return f"the aircraft responds as the model predicts{measured}"


def step_in_words(before: GainSet, after: GainSet) -> str:
    """Name the horizontal P gains, which are the ones that pilots know."""
    pairs = [(loop, before.loops[loop][0].p, after.loops[loop][0].p) for loop in LOOPS]
    changes = [f"{loop} P {old:.3g} to {new:.3g}" for loop, old, new in pairs if new != old]
    return ", ".join(changes) or "the yaw or the vertical gains"
