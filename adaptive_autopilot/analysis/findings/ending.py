"""Did it fly, and how did the flight end?"""

from __future__ import annotations

from ...logs.airborne import LANDED_IN_AIR
from ...logs.crashes import HARD_LANDING, IMPACT, OVERTURNED
from ...logs.table import Flight
from ...px4.vehicle_kinds import HOVERING, MULTICOPTER, VTOL, with_article
from ..oscillation import before_crash
from .faults import upset_by
from .finding import Finding, Tone, sentence

_MISHAPS = {
    "crashed": "{detail} at {time_s:.0f} s",
    OVERTURNED: "it overturned at {time_s:.0f} s ({detail})",
    IMPACT: "it hit something at {time_s:.0f} s (an impact of {detail})",
    HARD_LANDING: "it landed or struck hard at {time_s:.0f} s ({detail})",
}
MISHAPS = (*_MISHAPS, LANDED_IN_AIR)
_FLEW_ON_S = 10.0


def ending(flight: Flight) -> Finding:
    mishaps = [event for event in flight.events if event.name in _MISHAPS]
    tone: Tone
    if flight.crashed:
        tone, text = "bad", "The vehicle crashed."
        names = {event.name for event in mishaps} - {HARD_LANDING}
        if names == {OVERTURNED} and flight.end_s > mishaps[0].time_s + _FLEW_ON_S:
            text = "This counts as a crash, although the log shows no impact."
    elif flight.duration_s is None:
        tone, text = "warning", "The vehicle did not fly: it did not leave the ground."
    elif flight.completed:
        tone, text = "good", f"The mission was completed in {flight.duration_s:.0f} s."
    elif flight.completed is None:
        least = "at least " * flight.ends_in_air
        tone, text = "plain", f"A flight of {least}{flight.duration_s:.0f} s."
    else:
        tone, text = "warning", f"The mission ended unfinished after {flight.duration_s:.0f} s."
    remarks = [sentence(_MISHAPS[e.name].format_map(e._asdict()).strip()) for e in mishaps[:3]]
    if (cause := before_crash(flight)) and not upset_by(flight, cause.start_s):
        verb = "oscillated" if cause.damping_ratio is None else "rang"
        remarks.append(
            f"Before that, {cause.axis} {verb} at {cause.frequency_hz:.1f} Hz, "
            f"from {cause.start_s:.0f} s on."
        )
    if wrong := [event for event in flight.events if event.name == LANDED_IN_AIR]:
        remarks.append(
            f"At {wrong[0].time_s:.0f} s PX4's land detector said “landed” in mid-air, "
            f"{wrong[0].detail}." + f" That happened {len(wrong)} times." * (len(wrong) > 1)
        )
    if flight.ends_in_air:
        remarks.append("The log ends in the air, so it does not show how the flight ended.")
    if flight.vehicle not in (None, *HOVERING):
        remarks.append(
            f"It is {with_article(str(flight.vehicle))}, not a multicopter, so its tracking and "
            "oscillation are not assessed."
        )
    if remarks and tone != "bad":
        tone = "warning"
    if flight.vehicle in HOVERING and flight.vehicle != MULTICOPTER:
        part = "only its hover is" if flight.vehicle == VTOL else "it is"
        remarks.append(f"It is a {flight.vehicle}; {part} judged, as a multicopter's would be.")
    return Finding("Flight", tone, " ".join([text, *remarks]))
