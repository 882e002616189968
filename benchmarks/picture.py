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
_X500 = {"vehicle.airframe": "x500_real", "vehicle.delay_ms": 28.0}
_FLIGHTS = {
    "detuned (α_p 0.3), fixed gains": ({"alpha_p": 0.3, "adaptation.enabled": False}, "#d55e00"),
    "stock gains": ({"adaptation.enabled": False}, "#999999"),
    "detuned (α_p 0.3), adaptive": ({"alpha_p": 0.3}, "#0072b2"),
}


def tracking() -> None:
    figure, mission = Figure(figsize=(9, 5), constrained_layout=True), load_mission("default")
    error, gains = figure.subplots(2, 1, sharex=True)
    for label, (values, colour) in _FLIGHTS.items():
        with tempfile.TemporaryDirectory() as folder:
            record(mission, simulated(resolve(_X500, values)), Path(folder) / "bag")
            (flight,) = read_flights(Path(folder) / "bag")
        time_s = flight.time_s[flight.tracked]
        distance = np.linalg.norm(flight.columns["position_error"][flight.tracked], axis=1)
        error.plot(time_s - time_s[0], distance, color=colour, label=label)
    for loop, colour in (("attitude", "#009e73"), ("velocity", "#cc79a7"), ("position", "#e69f00")):
        for kind, style, label in (("total", "-", f"{loop} gain"), ("max", ":", "its ceiling")):
            at_s, values = flight.gains[f"{loop}/p/x/{kind}"]
            gains.plot(at_s - time_s[0], values, style, color=colour, label=label)
    error.set(ylabel="true position error (m)", ylim=(0, None))
    gains.set(xlabel="time since lift-off (s)", ylabel="P gain (1/s)", ylim=(0, None))
    gains.set_xlim(0, time_s[-1] - time_s[0])
    for panel, columns in ((error, 3), (gains, 6)):
        panel.spines[["top", "right"]].set_visible(False)
        panel.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncol=columns, frameon=False)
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
