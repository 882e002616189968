"""One flight's gains over time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...logs.table import Flight
from ...parameters.schema import TERMS
from .model import Figure, Panel, Trace, colour


def gain_terms(flights: Sequence[Flight]) -> list[str]:
    """Return each logged `LOOP/TERM`, outer loops first."""
    logged = {name.rsplit("/", 2)[0] for flight in flights for name in flight.gains}
    usual = [f"{loop}/{term}" for loop, terms in TERMS.items() for term in terms]
    return [term for term in usual if term in logged] + sorted(logged - set(usual))


def theta_figure(flight: Flight) -> Figure:
    caption = "The adaptive coefficients θ. Those that stayed at zero are left out."
    figure = Figure("adaptive-gains", "Adaptive gains", caption, "gains that adapted", columns=3)
    for term in gain_terms([flight]):
        traces = _traces(flight, term, "theta")
        if any(np.nan_to_num(trace.y).any() for trace in traces):
            figure.add(Panel(f"θ {term}", traces))
    return figure


def bounds_figure(flight: Flight) -> Figure:
    caption = (
        "Fixed plus adaptive gain, in PX4's units. A bound steps down at an oscillation, and sinks "
        "while the velocity estimate is noisy."
    )
    figure = Figure(
        "gain-bounds", "Gains and their bounds", caption, "gains that adapted", columns=3
    )
    for term in gain_terms([flight]):
        totals = _traces(flight, term, "total")
        if any(np.nan_to_num(np.diff(trace.y)).any() for trace in totals):
            figure.add(Panel(term, totals + _traces(flight, term, "max")))
    return figure


def _traces(flight: Flight, term: str, kind: str) -> list[Trace]:
    return [
        Trace(f"{axis} bound", *series, colour(n), "dashed")
        if kind == "max"
        else Trace(axis, *series, colour(n))
        for n, axis in enumerate("xyz")
        if (series := flight.gains.get(f"{term}/{axis}/{kind}"))
    ]
