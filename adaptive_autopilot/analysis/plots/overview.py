"""The paper's figures, with any number of flights overlaid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import itemgetter

import numpy as np

from ...logs.table import Array, Flight
from ..oscillation import BODY_AXES, spectrum
from .gains import gain_terms
from .model import GREY, Figure, Panel, Trace, colour


def overview_figures(flights: Sequence[Flight]) -> list[Figure]:
    overlay = _Overlay(flights)
    figures = [_trajectory(overlay), _errors(overlay), _azimuth(overlay), _commands(overlay)]
    if any(flight.gains for flight in flights) and len(flights) > 1:
        figures.append(_thetas(overlay))
    return [*figures, _spectra(flights)]


class _Overlay:
    """Several flights are aligned at the start of their tracked windows."""

    def __init__(self, flights: Sequence[Flight]) -> None:
        self.flights = flights
        aligned = len(flights) > 1
        self.starts_s = [float(f.time_s[np.argmax(f.tracked)]) if aligned else 0.0 for f in flights]
        self.times_s = [f.time_s - start for f, start in zip(flights, self.starts_s, strict=True)]
        self.x_label = "Time from lift-off (s)" if aligned else "Time (s)"

    def traces(
        self, column: str, pick: Callable[[Array], Array], in_air: bool = False
    ) -> list[Trace]:
        traces = []
        for n, flight in enumerate(self.flights):
            if column in flight.columns:
                values = pick(flight.columns[column])
                if in_air:
                    values = np.where(flight.airborne, values, np.nan)
                traces.append(Trace(flight.name, self.times_s[n], values, colour(n)))
        return traces

    def panel(self, label: str, traces: list[Trace]) -> Panel:
        return Panel(label, traces, self.x_label)


def _trajectory(overlay: _Overlay) -> Figure:
    caption = "The path from above, and the height above the estimator's origin."
    figure = Figure("trajectory", "Trajectory", caption, "a position", columns=2)
    above, height = [], []
    for n, flight in enumerate(overlay.flights):
        time_s = overlay.times_s[n]
        if "position_setpoint" in flight.columns:
            north, east, down = np.where(
                flight.airborne, flight.columns["position_setpoint"].T, np.nan
            )
            above.append(Trace("reference", east, north, GREY, "dashed"))
            height.append(Trace("reference", time_s, -down, GREY, "dashed"))
        position = flight.columns.get("true_position", flight.columns.get("position"))
        if position is not None:
            above.append(Trace(flight.name, position[:, 1], position[:, 0], colour(n)))
            height.append(Trace(flight.name, time_s, -position[:, 2], colour(n)))
    figure.add(Panel("North (m)", above, "East (m)", "map"))
    figure.add(overlay.panel("Height (m)", height))
    return figure


def _errors(overlay: _Overlay) -> Figure:
    caption = (
        "The distance from the reference while in the air. In a landing the reference can continue "
        "below the ground, so the RMS error leaves out the final descent."
    )
    figure = Figure("position-error", "Position error", caption, "a position and its setpoint")
    distances = overlay.traces("position_error", lambda e: np.linalg.norm(e, axis=1), in_air=True)
    figure.add(overlay.panel("Error (m)", distances))
    return figure


def _azimuth(overlay: _Overlay) -> Figure:
    caption = "The yaw setpoint minus the yaw angle, while in the air."
    figure = Figure("azimuth-error", "Yaw error", caption, "a heading and its setpoint")
    figure.add(overlay.panel("Error (°)", overlay.traces("yaw_error", np.degrees, in_air=True)))
    return figure


def _commands(overlay: _Overlay) -> Figure:
    caption = (
        "Normalised commands. In a bag at level rates or position, the torque comes from the "
        "companion computer's copy of the rate loop, not from PX4."
    )
    figure = Figure("thrust-and-moments", "Thrust and torque", caption, "thrust or torque")
    figure.add(overlay.panel("Thrust", overlay.traces("thrust", np.asarray)))
    for n, axis in enumerate(BODY_AXES):
        traces = overlay.traces("torque", itemgetter((..., n)))
        figure.add(overlay.panel(f"{axis.capitalize()} torque", traces))
    return figure


def _thetas(overlay: _Overlay) -> Figure:
    caption = "The adaptive coefficients θ that changed. Each row shows the three axes of one gain."
    figure = Figure("adaptive-gains", "Adaptive gains", caption, "gains that adapted", columns=3)
    for term in gain_terms(overlay.flights):
        rows: dict[str, list[Trace]] = {axis: [] for axis in "xyz"}
        for n, flight in enumerate(overlay.flights):
            for axis, traces in rows.items():
                if series := flight.gains.get(f"{term}/{axis}/theta"):
                    time_s = series.time_s - overlay.starts_s[n]
                    traces.append(Trace(flight.name, time_s, series.values, colour(n)))
        if any(np.nan_to_num(trace.y).any() for traces in rows.values() for trace in traces):
            for axis, traces in rows.items():
                figure.add(overlay.panel(f"θ {term}/{axis}", traces))
    return figure


def _spectra(flights: Sequence[Flight]) -> Figure:
    caption = (
        "The gyro's spectrum while in the air. A narrow peak is an oscillation, vibration, or one "
        "of the sine waves with which the identifier probes the aircraft."
    )
    needs = "4 s of body rates in flight, at 10 Hz or more"
    figure = Figure("spectrum", "Body-rate spectrum", caption, needs, columns=3)
    spectra = [spectrum(flight) for flight in flights]
    for k, axis in enumerate(BODY_AXES):
        traces = [
            Trace(flight.name, found[0], np.maximum(found[1][:, k], 1e-7), colour(n))
            for n, (flight, found) in enumerate(zip(flights, spectra, strict=True))
            if found
        ]
        figure.add(Panel(f"{axis.capitalize()} (rad/s/√Hz)", traces, "Frequency (Hz)", "spectrum"))
    return figure
