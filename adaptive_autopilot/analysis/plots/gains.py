"""One flight's gains over time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...logs.table import Flight
from ...parameters.schema import TERMS
from .model import Figure, Panel, Trace, colour

_MODEL = {
    "effectiveness": "Effectiveness (rad/s²)",
    "total_lag": "Motor lag plus delay (s)",
    "link_delay": "Link delay (s)",
    "hover_thrust": "Hover thrust",
    "drag": "Drag (1/s)",
    "disturbance": "Disturbance (m/s²)",
    # In bags of version 3.
    **{f"feedforward_{term}": f"RCAC θ: {term}" for term in ("drag", "gain", "lag", "curve")},
}


def gain_terms(flights: Sequence[Flight]) -> list[str]:
    """Return each logged `LOOP/TERM`, outer loops first."""
    names = (name for flight in flights for name in flight.gains)
    logged = {name.rsplit("/", 2)[0] for name in names if not name.endswith(("/value", "/sd"))}
    usual = [f"{loop}/{term}" for loop, terms in TERMS.items() for term in terms]
    return [term for term in usual if term in logged] + sorted(logged - set(usual))


def theta_figure(flight: Flight) -> Figure:
    caption = (
        "The coefficients θ that adaptation adds to the fixed gains. Those that stayed at zero are "
        "left out."
    )
    figure = Figure("adaptive-gains", "Adaptive gains", caption, "gains that adapted", columns=3)
    for term in gain_terms([flight]):
        traces = _traces(flight, term, "theta")
        if any(np.nan_to_num(trace.y).any() for trace in traces):
            figure.add(Panel(f"θ {term}", traces))
    return figure


def bounds_figure(flight: Flight) -> Figure:
    caption = (
        "Fixed plus adaptive gain, in PX4's units. With the preset auto, the bound is the ceiling "
        "that the model allows. An oscillation lowers the bound."
    )
    figure = Figure(
        "gain-bounds", "Gains and their bounds", caption, "gains that adapted", columns=3
    )
    for term in gain_terms([flight]):
        totals = _traces(flight, term, "total")
        if any(np.nan_to_num(np.diff(trace.y)).any() for trace in totals):
            figure.add(Panel(term, totals + _traces(flight, term, "max")))
    return figure


def model_figures(flight: Flight) -> list[Figure]:
    """Return none for a law that has no model."""
    if not flight.parameters.get("adaptation.model.enabled"):
        return []
    needs = "an aircraft that was identified"
    caption = (
        "The aircraft as identified in flight. For effectiveness and lag, x, y and z are roll, "
        "pitch and yaw. Dashed lines show two standard deviations."
    )
    model = Figure("model", "The model", caption, needs, columns=3)
    for name, label in _MODEL.items():
        traces = _traces(flight, f"model/{name}", "value")
        for trace in list(traces):
            sd = flight.gains.get(f"model/{name}/{trace.name}/sd")
            if sd is None or len(sd.values) != len(trace.y):
                continue
            for edge in (trace.y - 2.0 * sd.values, trace.y + 2.0 * sd.values):
                traces.append(Trace(f"{trace.name} ± 2σ", trace.x, edge, trace.colour, "dashed"))
        model.add(Panel(label, traces))
    caption = (
        "Each loop's phase margin (left) and gain margin (right), as the model predicts them for "
        "the gains in use. For the attitude and rate loops, x, y and z are roll, pitch and yaw."
    )
    margins = Figure("margins", "Stability margins", caption, needs, columns=2)
    for loop in TERMS:
        for name, unit in (("phase_margin_deg", "°"), ("gain_margin_db", "dB")):
            traces = _traces(flight, f"{loop}/{name}", "value")
            margins.add(Panel(f"{loop.capitalize()} loop ({unit})", traces))
    return [model, margins]


def _traces(flight: Flight, term: str, kind: str) -> list[Trace]:
    return [
        Trace(f"{axis} bound", *series, colour(n), "dashed")
        if kind == "max"
        else Trace(axis, *series, colour(n))
        for n, axis in enumerate("xyz")
        if (series := flight.gains.get(f"{term}/{axis}/{kind}"))
    ]
