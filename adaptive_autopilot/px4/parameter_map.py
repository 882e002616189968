"""Which of PX4's parameters set which of ours."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain
from typing import cast

from ..control.maths.vectors import GRAVITY, Vec3
from ..parameters.schema import DEFAULT_RELEASE, SCHEMA, Value
from ..parameters.values import coerce
from .releases import DEFAULTS

_AXES = ("ROLL", "PITCH", "YAW")
_DIRECTIONS = ("XY", "XY", "Z")
_SCALARS = {
    "hover_thrust": "MPC_THR_HOVER",
    "gains.yaw_weight": "MC_YAW_WEIGHT",
    "limits.horizontal_speed_m_s": "MPC_XY_VEL_MAX",
    "limits.climb_speed_m_s": "MPC_Z_VEL_MAX_UP",
    "limits.descent_speed_m_s": "MPC_Z_VEL_MAX_DN",
    "limits.tilt_deg": "MPC_TILTMAX_AIR",
    "limits.thrust_min": "MPC_THR_MIN",
    "limits.thrust_max": "MPC_THR_MAX",
    "limits.thrust_margin": "MPC_THR_XY_MARG",
    "filters.velocity_derivative_hz": "MPC_VELD_LP",
    "filters.gyro_hz": "IMU_GYRO_CUTOFF",
    "filters.gyro_derivative_hz": "IMU_DGYRO_CUTOFF",
    "filters.yaw_torque_hz": "MC_YAW_TQ_CUTOFF",
    "px4.system_id": "MAV_SYS_ID",
    "px4.offboard_loss_s": "COM_OF_LOSS_T",
}
_VECTORS = {
    "gains.position.p": [f"MPC_{direction}_P" for direction in _DIRECTIONS],
    **{
        f"gains.velocity.{term}": [f"MPC_{each}_VEL_{term.upper()}_ACC" for each in _DIRECTIONS]
        for term in "pid"
    },
    "gains.attitude.p": [f"MC_{axis}_P" for axis in _AXES],
    **{
        f"gains.rate.{term}": [f"MC_{axis}RATE_{term.upper()}" for axis in _AXES]
        for term in ("p", "i", "d", "ff")
    },
    "limits.rates_deg_s": [f"MC_{axis}RATE_MAX" for axis in _AXES],
    "limits.rate_integral": [f"MC_{axis[0]}R_INT_LIM" for axis in _AXES],
}
_RATE_FACTORS = {f"MC_{axis}RATE_{term}": f"MC_{axis}RATE_K" for axis in _AXES for term in "PID"}
TUNING = frozenset((*chain(*_VECTORS.values()), *_RATE_FACTORS.values(), *_SCALARS.values())) - {
    "MAV_SYS_ID",
    "COM_OF_LOSS_T",
    "MPC_THR_HOVER",
}
"""PX4's names for the gains, limits and filters that the loops mirror."""


def to_settings(
    px4: Mapping[str, float], source: str = "PX4 parameters", release: str = DEFAULT_RELEASE
) -> dict[str, Value]:
    """Return the values that `px4` sets. An axis that it leaves out keeps the release's default."""
    px4 = _older_names(px4, source) | dict(px4)
    values = {
        ours: coerce(ours, px4[name], f"{source}, {name}")
        for ours, name in _SCALARS.items()
        if name in px4
    }
    if px4.get("CA_ROTOR_COUNT"):  # it is 0 until a frame is chosen
        values["px4.rotors"] = coerce("px4.rotors", px4["CA_ROTOR_COUNT"], source)
    for ours, names in _VECTORS.items():
        used = [each for name in names for each in (name, _RATE_FACTORS.get(name)) if each in px4]
        if used:
            defaults = cast(Vec3, DEFAULTS[release].get(ours, SCHEMA[ours].default))
            axes = [
                px4.get(name, default) * px4.get(_RATE_FACTORS.get(name, ""), 1.0)
                for name, default in zip(names, defaults, strict=True)
            ]
            values[ours] = coerce(ours, axes, f"{source}, {'/'.join(dict.fromkeys(used))}")
    return values


def _older_names(px4: Mapping[str, float], source: str) -> dict[str, float]:
    """Return PX4 1.10's parameters under their later names.

    Its velocity gains gave thrust, not acceleration, and hover thrust is worth 1 g.
    """
    hover = px4.get("MPC_THR_HOVER", SCHEMA["hover_thrust"].default)
    to_acceleration = GRAVITY / cast(
        float, coerce("hover_thrust", hover, f"{source}, MPC_THR_HOVER")
    )
    renamed = {
        f"{name}_ACC": px4[name] * to_acceleration
        for name in (f"MPC_{direction}_VEL_{term}" for direction in ("XY", "Z") for term in "PID")
        if name in px4
    }
    if "MC_DTERM_CUTOFF" in px4:
        renamed["IMU_DGYRO_CUTOFF"] = px4["MC_DTERM_CUTOFF"]
    return renamed
