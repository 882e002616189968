"""The evidence of each fault that was named."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...diagnosis.fault import Fault
from ...diagnosis.innovations import SENSORS
from ...diagnosis.motion import Motion, smoothed
from ...logs.table import Array, Flight, Series
from ..faults import diagnose
from .model import GREY, RED, Figure, Panel, Trace, colour

_BODY = ("roll", "pitch", "yaw")
_COMMANDS = ("motors", "torque")
_SHOWN = {
    "motor-failure": (*_COMMANDS, "rates"),
    "flip-at-take-off": ("tilt", "motors", "rates"),
    "weak-motor": _COMMANDS,
    "yaw-imbalance": _COMMANDS,
    "offset-centre": _COMMANDS,
    "battery-collapse": ("cell_voltage", "thrust"),
    "gps-loss": ("gps",),
    "heading-error": ("map",),
    "low-thrust": ("thrust", "motors"),
    "spin": ("rates",),
    "estimator-innovations": ("test_ratios",),
    "estimator-resets": ("resets",),
    "height-loss": ("height", "thrust"),
    "lost-effectiveness": ("effectiveness",),
    "hover-thrust": ("thrust",),
}
_LOGGED = {
    "cell_voltage": ("Cell voltage (V)", ("battery",)),
    "gps": ("GPS", ("type of fix", "accuracy (m)", "satellites")),
    "test_ratios": ("Test ratio", SENSORS),
    "resets": ("Reset counter", ("horizontal", "vertical", "heading")),
}


def fault_figures(flight: Flight) -> list[Figure]:
    found, figures = diagnose(flight), []
    for fault in found.faults:
        assert found.motion is not None
        title = fault.name.replace("-", " ").capitalize().replace("Gps", "GPS")
        kind = "A consequence" if fault.follows else "The evidence"
        figure = Figure(f"fault-{fault.name}", title, f"{kind}: {fault.summary}.", "its signals")
        for name in _SHOWN[fault.name]:
            figure.add(_marked(_panel(name, flight, found.motion), fault))
        figures.append(figure)
    return figures


def _panel(name: str, flight: Flight, motion: Motion) -> Panel:
    def lines(label: str, values: Array, names: Sequence[str]) -> Panel:
        return _lines(label, Series(motion.time_s, values), names)

    if name in _LOGGED:
        return _lines(_LOGGED[name][0], flight.signals[name], _LOGGED[name][1])
    if name == "effectiveness":
        series = [flight.gains[f"model/effectiveness/{axis}/value"] for axis in "xy"]
        traces = [Trace(_BODY[n], *each, colour(n)) for n, each in enumerate(series)]
        return Panel("Effectiveness (rad/s²)", traces)
    if name == "map":
        flown, asked = motion.position.T, motion.position_setpoint.T
        traces = [
            Trace("flown", flown[1], flown[0], colour(0)),
            Trace("setpoint", asked[1], asked[0], GREY, "dashed"),
        ]
        return Panel("North (m)", traces, "East (m)", "map")
    if name == "height":
        heights = -np.column_stack([motion.position[:, 2], motion.position_setpoint[:, 2]])
        return lines("Height (m)", heights, ("flown", "setpoint"))
    if name == "motors":
        names = [f"motor {n + 1}" for n in range(motion.motors.shape[1])]
        return lines("Motor command", motion.motors, names)
    if name == "torque":
        steady = np.column_stack([smoothed(each, 0.3) for each in motion.torque.T])
        return lines("Torque", steady, _BODY)
    if name == "rates":
        return lines("Body rate (°/s)", np.degrees(motion.rates), _BODY)
    if name == "tilt":
        return lines("Tilt (°)", np.degrees(motion.tilt), ("tilt",))
    return lines("Thrust", motion.thrust, ("thrust",))


def _lines(label: str, series: Series, names: Sequence[str]) -> Panel:
    named = enumerate(zip(names, np.atleast_2d(series.values.T), strict=False))
    return Panel(label, [Trace(name, series.time_s, each, colour(n)) for n, (name, each) in named])


def _marked(panel: Panel, fault: Fault) -> Panel:
    """Add a line at the fault's time, or at the value that a parameter should have had."""
    values = np.concatenate([np.zeros(0), *(each.y[np.isfinite(each.y)] for each in panel.traces)])
    if panel.kind == "time" and len(values):
        x, y, name = np.full(2, fault.time_s), np.array([values.min(), values.max()]), "onset"
        if "parameter" in fault.evidence:
            x, name = panel.traces[0].x[[0, -1]], "parameter"
            y = np.full(2, fault.evidence["parameter"])
        panel.traces.append(Trace(name, x, y, RED, "dashed"))
    return panel
