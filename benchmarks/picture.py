"""Draws the pictures of the README and of the identifier: python benchmarks/picture.py"""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from adaptive_autopilot.analysis.plots.files import write_figures
from adaptive_autopilot.logs import read_flights
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.recording import record

_DOCS = Path(__file__).parents[1] / "docs"
_FLIGHTS = {
    "detuned (α_p 0.3), fixed gains": ({"alpha_p": 0.3, "adaptation.enabled": False}, "#d55e00"),
    "stock gains": ({"adaptation.enabled": False}, "#999999"),
    "detuned (α_p 0.3), adaptive": ({"alpha_p": 0.3}, "#0072b2"),
}


def tracking() -> None:
    figure, mission = Figure(figsize=(10, 3.6), constrained_layout=True), load_mission("default")
    track, error = figure.subplots(1, 2, gridspec_kw={"width_ratios": (1, 1.7)})
    for label, (values, colour) in _FLIGHTS.items():
        with tempfile.TemporaryDirectory() as folder:
            record(mission, simulated(resolve(values)), Path(folder) / "bag")
            (flight,) = read_flights(Path(folder) / "bag")
        time_s, position = (
            flight.time_s[flight.tracked],
            flight.columns["true_position"][flight.tracked],
        )
        distance = np.linalg.norm(flight.columns["position_error"][flight.tracked], axis=1)
        track.plot(position[:, 1], position[:, 0], color=colour)
        error.plot(time_s - time_s[0], distance, color=colour, label=label)
    north, east, _ = np.transpose([waypoint.position_ned_m for waypoint in mission.waypoints])
    track.plot(east, north, "ko", markersize=4)
    track.set(xlabel="east (m)", ylabel="north (m)", aspect="equal")
    error.set(
        xlabel="time since lift-off (s)",
        ylabel="distance from the reference (m)",
        ylim=(0, None),
        xlim=(0, None),
    )
    error.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncol=3, frameon=False, fontsize=9)
    for panel in (track, error):
        panel.spines[["top", "right"]].set_visible(False)
    figure.savefig(_DOCS / "detuned_and_adaptive.png", dpi=110)


def identifier() -> None:
    """The report's own figure."""
    values = {"vehicle.airframe": "x500_real", "vehicle.scenario": "payload-drop"}
    values |= {"vehicle.onset_s": 30.0, "mission.duration_s": 60.0}
    with tempfile.TemporaryDirectory() as folder:
        record(load_mission("default"), simulated(resolve(values)), Path(folder) / "bag")
        write_figures(read_flights(Path(folder) / "bag"), Path(folder), "png")
        shutil.copy(Path(folder) / "tuner.png", _DOCS / "identifier.png")


if __name__ == "__main__":
    tracking()
    identifier()
