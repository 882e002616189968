"""What the identifier did in one flight, and the margins that it measured."""

from __future__ import annotations

import numpy as np

from ...control.design.gain_set import CHANNEL_NAMES
from ...control.design.sensitivity import MAX_PEAK
from ...logs.samples import runs
from ...logs.table import Flight, Series
from ...messages import IdentifierState
from .model import GREY, RED, Figure, Panel, Trace, colour

EVENTS = frozenset(
    (
        *("probing", "identified", "not-identified", "verifying", "gains-verified"),
        *("stored-model-accepted", "stored-model-rejected", "holding-gains", "aircraft-changed"),
        *("tuning-paused", "ceiling-lowered", "no-identifier"),
        *("identifier-silent", "identifier-resumed"),
        *("gain-step", "gains-rolled-back"),  # in bags up to version 3
    )
)
_HIGHEST_SHOWN = 5.0  # an unstable loop has no finite peak


def identifier_figures(flight: Flight) -> list[Figure]:
    """Return none for a flight without one."""
    states = flight.gains.get("tuner/state/x/value")
    if states is None:
        return []
    caption = (
        "Top: the identifier's states and events. Bottom: the peak of the sensitivity function, as "
        "the model predicts it for the gains in use, and as measured at the probe's frequencies. A "
        f"lower peak means more stability margin. The ceiling is designed for {MAX_PEAK:g}."
    )
    figure = Figure("tuner", "The identifier", caption, "the identifier's states")
    figure.add(_states(flight, states))
    figure.add(_peaks(flight, states))
    return [figure]


def _states(flight: Flight, states: Series) -> Panel:
    rows, traces = ["events"], []
    edges = np.append(states.time_s, states.time_s[-1])
    for state in reversed(IdentifierState):
        spans = runs(states.values == state)
        if not len(spans):
            continue
        x = np.array([(edges[first], edges[last], np.nan) for first, last in spans]).ravel()
        name = state.name.lower().replace("_", " ")
        tint = RED if state is IdentifierState.ROLLING_BACK else colour(0)
        traces.append(Trace(name, x, x * 0 + len(rows), tint, "band"))
        rows.append(name)
    for severity, tint in (("info", GREY), ("warning", RED)):
        events = [e for e in flight.events if e.name in EVENTS and e.severity == severity]
        x = np.array([event.time_s for event in events])
        texts = tuple(f"{event.name}: {event.detail}" for event in events)
        traces.append(Trace(severity, x, np.zeros(len(x)), tint, "marks", texts))
    return Panel("", traces, rows=tuple(rows))


def _peaks(flight: Flight, states: Series) -> Panel:
    traces = []
    for number, channel in enumerate(CHANNEL_NAMES):
        if predicted := flight.gains.get(f"tuner/predicted_peak/{channel}/value"):
            peaks = np.minimum(predicted.values, _HIGHEST_SHOWN)
            traces.append(Trace(f"{channel}, predicted", predicted.time_s, peaks, colour(number)))
        if measured := flight.gains.get(f"tuner/measured_peak/{channel}/value"):
            known = np.isfinite(measured.values)
            time_s, peaks = measured.time_s[known], measured.values[known]
            new = np.diff(peaks, prepend=0.0) != 0.0
            texts = tuple(f"{channel}: {peak:.2f}" for peak in peaks[new])
            name = f"{channel}, measured"
            traces.append(Trace(name, time_s[new], peaks[new], colour(number), "marks", texts))
    if traces:
        traces.append(Trace("design", states.time_s[[0, -1]], np.full(2, MAX_PEAK), GREY, "dashed"))
    return Panel("Sensitivity peak", traces)
