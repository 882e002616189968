"""A design as the messages that carry it: to the position loop, and to whoever watches."""

from __future__ import annotations

from dataclasses import replace

from ..control.design.rule import LOOPS, Design
from ..control.maths.vectors import clamp
from ..messages import Gains, OuterDesign


def outer_design(design: Design, stamp_us: int) -> OuterDesign:
    aircraft, gains = design.aircraft, design.gains
    thrust = replace(aircraft.thrust, delay=aircraft.thrust.delay + aircraft.link_delay)
    attitude = 0.5 * (gains["attitude"][0].p + gains["attitude"][1].p)
    # The disturbance estimate passes noise on as half its speed in velocity gain would.
    spare = 2.0 * (design.noise_gain - gains["velocity"][0].p)
    level = clamp(spare, 0.3 * attitude, 1.5 * attitude)
    vertical = min(0.8 / (thrust.lag + thrust.delay), level + 4.0)
    return OuterDesign(
        stamp_us,
        gains["position"][1:],
        gains["velocity"][1:],
        [each.crossover for each in design.margins["velocity"][1:]],
        [level, vertical],
        1.0 / attitude + 0.01,
        thrust,
    )


def model_values(design: Design, stamp_us: int) -> Gains:
    """Return the model and the margins, named as docs/topics.md lists them."""
    aircraft = design.aircraft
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
        for loop in LOOPS:
            margins = design.margins[loop][number]
            values[f"{loop}/phase_margin_deg/{letter}/value"] = margins.phase_deg
            values[f"{loop}/gain_margin_db/{letter}/value"] = margins.gain_db
    return Gains(stamp_us, tuple(values), list(values.values()))
