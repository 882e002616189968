"""The tuner's gains and model as messages: for the position loop, and for whoever watches."""

from __future__ import annotations

from dataclasses import replace

from ..control.design.gain_set import CHANNEL_NAMES, PITCH, ROLL, THRUST, YAW, GainSet
from ..control.identification.model import Aircraft, Axis
from ..control.tuner.planner import Planner
from ..messages import OuterDesign


def outer_design(gains: GainSet, aircraft: Aircraft | None, stamp_us: int) -> OuterDesign:
    motors = Axis(0.0, 0.0, 0.0)
    if aircraft is not None and gains.lift > 0.0:
        delay = aircraft.thrust.delay + aircraft.link_delay
        motors = replace(aircraft.thrust, effectiveness=gains.lift, delay=delay)
    attitude, velocity = gains.loops["attitude"], gains.loops["velocity"][1:]
    return OuterDesign(
        stamp_us,
        gains.loops["position"][1:],
        velocity,
        [each.p for each in velocity],
        list(gains.observer),
        2.0 / max(attitude[ROLL].p + attitude[PITCH].p, 0.1) + 0.01,
        motors,
    )


def model_values(aircraft: Aircraft) -> dict[str, float]:
    """Return the model, named as docs/topics.md lists it."""
    values = {
        "model/hover_thrust/z/value": aircraft.hover_thrust,
        "model/link_delay/x/value": aircraft.link_delay,
        "model/velocity_noise/x/value": aircraft.velocity_noise,
        "model/thrust/z/value": aircraft.thrust.effectiveness,
        "model/thrust/z/sd": aircraft.thrust.effectiveness_sd,
    }
    for number, axis in enumerate(aircraft.axes()):
        letter = "xyz"[number]
        for name, value, sd in (
            ("effectiveness", axis.effectiveness, axis.effectiveness_sd),
            ("lag", axis.lag, axis.lag_sd),
            ("delay", axis.delay, axis.delay_sd),
            ("total_lag", axis.lag + axis.delay, axis.total_lag_sd),
        ):
            values[f"model/{name}/{letter}/value"] = value
            values[f"model/{name}/{letter}/sd"] = sd
        values[f"model/fast_gain/{letter}/sd"] = axis.fast_gain_sd
        values[f"model/damping/{letter}/value"] = axis.damping
        values[f"model/lead/{letter}/value"] = axis.lead
        values[f"model/gyro_noise/{letter}/value"] = aircraft.gyro_noise[number]
    return values


def margin_values(planner: Planner, gains: GainSet, channel: int) -> dict[str, float]:
    """Return what the model predicts for these gains. Velocity in x leans on pitch."""
    loop = planner.loops[channel]
    values = {f"tuner/predicted_peak/{CHANNEL_NAMES[channel]}/value": min(loop.peak(gains), 99.0)}
    for name, margins in loop.margins(gains).items():
        letter = "z" if channel in (YAW, THRUST) else "xy"[channel]
        if name in ("velocity", "position") and channel != THRUST:
            letter = "yx"[channel]
        values[f"{name}/phase_margin_deg/{letter}/value"] = margins.phase_deg
        values[f"{name}/gain_margin_db/{letter}/value"] = margins.gain_db
    return values
