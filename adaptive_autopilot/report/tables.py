"""The page's words and tables."""

from __future__ import annotations

from collections.abc import Sequence

from ..analysis.markup import Markup, table, tag
from ..analysis.oscillation import oscillations
from ..analysis.plots.model import colour
from ..analysis.settling import final_gains, unsafe, unsettled
from ..analysis.step_response import step_responses
from ..analysis.verdict import Finding, Summary
from ..errors import InputError
from ..identify.export import GAIN_PARAMETERS, px4_gains
from ..logs.table import Flight

_FIGURES = {
    "completed": ("Completed", ""),
    "crashed": ("Crashed", ""),
    "duration_s": ("Duration (s)", ".1f"),
    "position_rms_m": ("Position error RMS (m)", ".3f"),
    "position_rms_second_half_m": ("In the second half (m)", ".3f"),
    "position_max_m": ("Largest (m)", ".2f"),
    "yaw_rms_deg": ("Yaw error RMS (°)", ".1f"),
    "rate_rms_rad_s": ("Body rate RMS (rad/s)", ".2f"),
    "attitude_rms_deg": ("Attitude error RMS (°)", ".1f"),
    "vibration_m_s2": ("Vibration (m/s²)", ".1f"),
    "saturated_share": ("Time saturated", ".1%"),
    "link_rate_hz": ("Link (Hz)", ".0f"),
    "link_jitter_ms": ("Jitter (ms)", ".1f"),
}
_MOST_EVENTS = 500


def flight_label(flight: Flight, number: int) -> Markup:
    return tag("span", tag("i", class_="dot", style=f"background:{colour(number)}"), flight.name)


def verdict_card(flight: Flight, number: int, findings: Sequence[Finding]) -> Markup:
    rows = (tag("div", tag("dt", f.topic), tag("dd", f.text), class_=f.tone) for f in findings)
    return tag("article", tag("h3", flight_label(flight, number)), tag("dl", *rows))


def figures_table(flights: Sequence[Flight], summaries: Sequence[Summary]) -> Markup:
    def cell(value: object, form: str) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "–" if value is None else format(value, form)

    shown = {k: v for k, v in _FIGURES.items() if any(each[k] is not None for each in summaries)}
    rows = (
        [flight_label(flight, n), *(cell(summary[k], form) for k, (_, form) in shown.items())]
        for n, (flight, summary) in enumerate(zip(flights, summaries, strict=True))
    )
    return table(["Flight", *(label for label, _ in shown.values())], rows, "numbers")


def remarks(flight: Flight, summary: Summary) -> list[str]:
    """Return what the figures cover, what was wrong with the log, and each oscillation."""
    lines = []
    if summary["position_rms_m"] is not None:
        against = "true position" if "true_position" in flight.columns else "estimate"
        start_s, end_s = summary["window_s"]
        lines.append(
            f"The position error is the reference minus the {against}. It is measured from "
            f"{start_s:.1f} s to {end_s:.1f} s: {flight.window}. There was a position setpoint for "
            f"{summary['position_covers_s']:.1f} s of this time."
        )
    return lines + flight.notes + [f"Oscillation: {o}." for o in (oscillations(flight) or [])[:10]]


def flight_tables(flight: Flight) -> list[Markup]:
    """Return the PX4 gains, the events and the parameters, each folded away."""
    events = [
        (f"{event.time_s:.2f}", event.severity, event.name, event.detail)
        for event in flight.events[:_MOST_EVENTS]
    ]
    parameters = [(name, _value(value)) for name, value in sorted(flight.parameters.items())]
    flown = [row for row in parameters if row[0] in GAIN_PARAMETERS]
    shown = f"first {len(events)} of " * (len(events) < len(flight.events))
    steps = [
        (s.loop, s.axis, "–" if s.rise_s is None else f"{s.rise_s:.2f}", f"{s.overshoot:.0%}")
        for s in step_responses(flight)
    ]
    folded = (
        (
            f"Events ({shown}{len(flight.events)})",
            ("Time (s)", "Severity", "Event", "Detail"),
            events,
        ),
        ("Step responses", ("Loop", "Axis", "Rise time to 90% (s)", "Overshoot"), steps),
        ("PX4 gains in use", ("Parameter", "Value"), flown),
        (f"Parameters ({len(parameters)})", ("Parameter", "Value"), parameters),
    )
    return _learned(flight) + [
        tag("details", tag("summary", title), table(header, rows))
        for title, header, rows in folded
        if rows
    ]


def _learned(flight: Flight) -> list[Markup]:
    if not final_gains(flight) or unsafe(flight):
        return []
    try:
        export = px4_gains(flight)
    except InputError as error:
        return [tag("p", f"No PX4 gains: {error}.", class_="muted")]
    title = "PX4 gains from this flight" + " (not settled)" * bool(unsettled(flight))
    rows = (
        (c.name, f"{c.before:.4g}", f"{c.after:.4g}", "; ".join(c.remarks)) for c in export.changes
    )
    body = table(("Parameter", "Before", "After", "Remark"), rows)
    notes = (tag("p", note, class_="muted") for note in export.notes)
    return [tag("details", tag("summary", title), body, *notes)]


def _value(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
