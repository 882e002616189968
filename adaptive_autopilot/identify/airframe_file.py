"""An airframe for the built-in vehicle that answers commands as the identified aircraft does."""

from __future__ import annotations

import math
from dataclasses import asdict

import yaml

from ..control.maths.vectors import GRAVITY, clamp
from ..sim.airframes import FORMAT_VERSION, Airframe
from ..sim.noise import STEP_S
from .estimate import Identified
from .evidence import CHANNELS

_INERTIA = 0.17  # over mass times arm squared, as on the measured frames
_HEAD = """\
# Identified from flight. A log shows neither mass nor size, so this is a 1 kg quadrotor that
# responds as the aircraft does. Its lever and inertia are not the aircraft's own.
"""


def equivalent_airframe(found: Identified) -> Airframe:
    aircraft = found.aircraft
    hover, roll = clamp(aircraft.hover_thrust, 0.1, 0.9), aircraft.roll
    exponent = clamp(aircraft.thrust.effectiveness * hover / GRAVITY, 1.0, 3.0)
    slope = exponent * GRAVITY / (4.0 * hover)
    arm = 2.0 * slope / (_INERTIA * roll.effectiveness)
    about_x, about_y = (2.0 * slope * arm / axis.effectiveness for axis in (roll, aircraft.pitch))
    about_z = 0.9 * (about_x + about_y)
    x, y, z = (each / math.sqrt(2.0 * STEP_S) for each in aircraft.gyro_noise)
    return Airframe(
        mass_kg=1.0,
        inertia_kg_m2=(about_x, about_y, about_z),
        lever_m=arm * math.sqrt(0.5),
        rotor_thrust_n=GRAVITY / (4.0 * hover**exponent),
        yaw_moment_m=aircraft.yaw.effectiveness * about_z / (4.0 * slope),
        motor_lag_up_s=roll.lag,
        motor_lag_down_s=roll.lag,
        px4_hover_thrust=hover,
        thrust_exponent=exponent,
        rotor_drag_n_s_m=max(found.drag.value, 0.0) / (4.0 * hover) if found.drag else 0.0,
        angular_drag_n_m_s=min(roll.damping * about_x, aircraft.yaw.damping * about_z),
        gyro_noise_rad_s=(x, y, z),
        actuator_delay_s=max(roll.delay - 0.5 * STEP_S, 0.0),  # the simulator's step adds the rest
        estimator_lag_s=0.004,
        yaw_lead_s=min(aircraft.yaw.lead, 0.5),
    )


def airframe_text(found: Identified) -> str:
    values = {
        name: [float(f"{each:.5g}") for each in value]
        if isinstance(value, tuple)
        else float(f"{value:.5g}")
        for name, value in asdict(equivalent_airframe(found)).items()
        if name not in ("rotors", "rotor_speed_rad_s", "vibration_rad_s", "idle", "roll_mix")
        and value
    }
    document = {"format_version": FORMAT_VERSION, **values}
    assumed = [name for name, reason in zip(CHANNELS, found.reasons, strict=True) if reason]
    remarks = f"# Not identified, and so assumed: {', '.join(assumed)}.\n" * bool(assumed)
    remarks += "# It is rigid: it lacks the aircraft's resonances.\n" * any(found.resonances)
    return _HEAD + remarks + yaml.safe_dump(document, sort_keys=False, default_flow_style=None)
