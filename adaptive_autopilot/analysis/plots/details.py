"""The figures of a single flight: its loops, limits, link and timeline."""

from __future__ import annotations

import numpy as np

from ...logs.attitude import tilt, unwrap, wrap
from ...logs.table import Array, Flight
from ..saturation import limits
from ..step_response import step_responses
from ..vibration import HIGH_M_S2, RAISED_M_S2, vibration_level
from .faults import fault_figures
from .gains import bounds_figure, model_figures, theta_figure
from .identifier import identifier_figures
from .model import GREY, PALETTE, RED, Figure, Panel, Trace, colour

_WORLD, _BODY = ("north", "east", "down"), ("roll", "pitch", "yaw")
_DEGREES = 180 / np.pi
# Loop: its measured column, axes, plotted unit and scale, and the unit of its output.
_LOOPS = {
    "position": ("position", _WORLD, "m", 1.0, "m/s"),
    "velocity": ("velocity", _WORLD, "m/s", 1.0, "m/s²"),
    "attitude": ("attitude", _BODY, "°", _DEGREES, "rad/s"),
    "rate": ("rates", _BODY, "°/s", _DEGREES, "torque"),
}
_MOST_MARKS = 1000
_SEVERITIES = {"info": GREY, "warning": PALETTE[4], "error": RED}


def detail_figures(flight: Flight) -> list[Figure]:
    adaptive = "alpha_p" in flight.parameters or flight.gains
    return [
        *fault_figures(flight),
        _timeline(flight),
        *identifier_figures(flight),
        *(model_figures(flight) if adaptive else ()),
        *((theta_figure(flight), bounds_figure(flight), _effort(flight)) if adaptive else ()),
        *(_response(flight, loop) for loop in _LOOPS),
        _steps(flight),
        _vibration(flight),
        _saturation(flight),
        _link(flight),
    ]


def _timeline(flight: Flight) -> Figure:
    caption = "PX4's modes, the supervisor's phases, and events. Point at an event to read it."
    figure = Figure("timeline", "Timeline", caption, "a vehicle status or events")
    rows, traces = ["events"], []
    for spans, owner, tint in ((flight.modes, "PX4: ", colour(0)), (flight.phases, "", colour(2))):
        for name in dict.fromkeys(span.name for span in spans):
            x = np.array([(s.start_s, s.end_s, np.nan) for s in spans if s.name == name]).ravel()
            traces.append(Trace(owner + name, x, x * 0 + len(rows), tint, "band"))
            rows.append(owner + name)
    for severity, tint in _SEVERITIES.items():
        events = [event for event in flight.events if event.severity == severity]
        x = np.array([event.time_s for event in events])
        texts = tuple(f"{event.name} {event.detail}".strip() for event in events)
        traces.append(Trace(severity, x, np.zeros(len(x)), tint, "marks", texts))
    figure.add(Panel("", traces, rows=tuple(rows)))
    return figure


def _response(flight: Flight, loop: str) -> Figure:
    column, axes, unit, scale, _ = _LOOPS[loop]
    measured, setpoint = flight.columns.get(column), flight.columns.get(f"{column}_setpoint")
    if loop == "attitude" and measured is not None:
        # A heading near ±180° would otherwise flicker across the whole plot.
        yaw = unwrap(measured[:, 2])
        measured = np.column_stack((measured[:, :2], yaw))
        if setpoint is not None:
            setpoint = np.column_stack((setpoint[:, :2], yaw + wrap(setpoint[:, 2] - yaw)))
    caption = "The loop's setpoint, and the vehicle's response from the state estimate."
    if setpoint is None:
        caption = "The state estimate only, because the log has no setpoint for this loop."
    figure = Figure(f"{loop}-loop", f"{loop.capitalize()} loop", caption, f"the vehicle's {column}")
    for n, axis in enumerate(axes):
        traces = []
        if measured is not None:
            traces.append(Trace("response", flight.time_s, scale * measured[:, n], colour(0)))
        if setpoint is not None:
            traces.append(
                Trace("setpoint", flight.time_s, scale * setpoint[:, n], colour(1), "dashed")
            )
        figure.add(Panel(f"{axis.capitalize()} ({unit})", traces))
    return figure


def _steps(flight: Flight) -> Figure:
    caption = (
        "Estimated from each loop's setpoint and response, including the feedforward. An axis is "
        "left out if its setpoint did not vary enough."
    )
    needs = "setpoints that change often and sharply"
    figure = Figure("step-response", "Step response", caption, needs, columns=2)
    for loop, (_, axes, *_) in _LOOPS.items():
        traces = [
            Trace(each.axis, *each.curve, colour(axes.index(each.axis)))
            for each in step_responses(flight)
            if each.loop == loop
        ]
        if traces:
            traces.append(Trace("step", traces[0].x[[0, -1]], np.ones(2), GREY, "dashed"))
        figure.add(Panel(f"{loop.capitalize()} loop", traces, "Time from the step (s)", "plain"))
    return figure


def _vibration(flight: Flight) -> Figure:
    caption = "The acceleration, and the vibration level with the limits of PX4's Flight Review."
    figure = Figure("vibration", "Vibration", caption, "accelerometer data, which a ULog has")
    if force := flight.signal("specific_force"):
        traces = [
            Trace(axis, force.time_s, force.values[:, n], colour(n)) for n, axis in enumerate("xyz")
        ]
        clipping = flight.signal("clipping")
        if clipping and len(at_s := clipping.time_s[clipping.values > 0][:_MOST_MARKS]):
            traces.append(Trace("clipped", at_s, 0 * at_s, RED, "marks", ("clipped",) * len(at_s)))
        figure.add(Panel("Acceleration (m/s²)", traces))
    if level := vibration_level(flight):
        bounds = (("raised", RAISED_M_S2, PALETTE[4]), ("high", HIGH_M_S2, RED))
        ends = flight.time_s[[0, -1]]
        traces = [Trace(name, ends, np.full(2, at), tint, "dashed") for name, at, tint in bounds]
        figure.add(Panel("Vibration (m/s²)", [Trace("level", *level, GREY), *traces]))
    return figure


def _effort(flight: Flight) -> Figure:
    caption = "Each loop's output, split into its fixed and adaptive parts."
    title = "Fixed and adaptive effort"
    figure = Figure("effort", title, caption, "the loops' own topics", columns=3)
    for loop, (_, axes, _, _, unit) in _LOOPS.items():
        for n, axis in enumerate(axes):
            traces = [
                Trace(share, flight.time_s, flight.columns[f"{loop}_{share}"][:, n], colour(k))
                for k, share in enumerate(("fixed", "adaptive"))
                if f"{loop}_{share}" in flight.columns
            ]
            figure.add(Panel(f"{loop.capitalize()} {axis} ({unit})", traces))
    return figure


def _saturation(flight: Flight) -> Figure:
    caption = "The commands and their limits."
    figure = Figure("saturation", "Saturation", caption, "thrust, attitude or motor commands")
    known, columns = limits(flight), flight.columns

    def add(label: str, values: Array, *bounds: float | None) -> None:
        traces = [Trace("command", flight.time_s, v, colour(0)) for v in np.atleast_2d(values)]
        ends = flight.time_s[[0, -1]]
        traces += [
            Trace("limit", ends, np.full(2, b), RED, "dashed") for b in bounds if b is not None
        ]
        figure.add(Panel(label, traces))

    if "thrust" in columns:
        add("Thrust", columns["thrust"], known.get("thrust_min"), known.get("thrust_max", 1.0))
    if "attitude_setpoint" in columns:
        add("Tilt (°)", _DEGREES * tilt(columns["attitude_setpoint"]), known.get("tilt_deg"))
    if "torque" in columns:
        add("Largest torque", np.abs(columns["torque"]).max(axis=1), 1.0)
    if "motors" in columns:
        motors = columns["motors"]
        add(
            "Motors, min and max",
            np.array([np.fmin.reduce(motors, 1), np.fmax.reduce(motors, 1)]),
            0.0,
            1.0,
        )
    return figure


def _link(flight: Flight) -> Figure:
    caption = "How often and how evenly the state arrived, and how long the loops took to answer."
    figure = Figure("link", "Link rate and jitter", caption, "arrival times, which only a bag has")
    time_s = flight.time_s
    if "interval_s" in flight.columns:
        seconds = np.arange(time_s[0], time_s[-1], 1.0)
        counts = np.diff(np.searchsorted(time_s, seconds + 1e-6)).astype(np.float64)
        figure.add(Panel("Rate (Hz)", [Trace("state", seconds[1:], counts, colour(0))]))
        intervals_ms = np.round(1e3 * flight.columns["interval_s"], 3)
        figure.add(Panel("Interval (ms)", [Trace("state", time_s, intervals_ms, colour(0))]))
    latency_ms = 1e3 * flight.columns.get("latency_s", np.zeros(0))
    if np.nan_to_num(latency_ms).any():
        figure.add(Panel("Latency (ms)", [Trace("loops", time_s, latency_ms, colour(1))]))
    return figure
