"""Airframes: the built-in ones, and users' files in the same format."""

from __future__ import annotations

import math
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

from ..control.maths.vectors import GRAVITY, Vec3
from ..errors import InputError
from ..text import read_yaml
from ..text.built_in import DATA
from ..text.fields import as_list, as_mapping, as_number, check_format_version, suggest

_BUILT_IN = DATA / "airframes"
FORMAT_VERSION = 2
_VECTORS = ("inertia_kg_m2", "gyro_noise_rad_s")
MEANINGS = {
    "format_version": f"It is {FORMAT_VERSION}.",
    "mass_kg": "Required.",
    "inertia_kg_m2": "Required. Three numbers, about the roll, pitch and yaw axes.",
    "lever_m": "Required. The distance from the centre to a rotor, divided by √2.",
    "rotor_thrust_n": "Required. The thrust of one rotor at full command.",
    "yaw_moment_m": "Required. A rotor's yaw torque divided by its thrust.",
    "motor_lag_up_s": "Required. The time constant of a motor that speeds up.",
    "motor_lag_down_s": "Required. The time constant of a motor that slows down.",
    "px4_hover_thrust": "Required. PX4's `MPC_THR_HOVER`.",
    "thrust_exponent": "Thrust grows as this power of the rotor's speed. The default is 1.",
    "idle": "The fraction of its top speed at which a rotor turns at zero command.",
    "linear_drag_n_s_m": "The body's drag in proportion to the airspeed.",
    "quadratic_drag_kg_m": "The body's drag in proportion to the square of the airspeed.",
    "rotor_drag_n_s_m": "The drag of one rotor at full speed, in the plane of the rotors.",
    "angular_drag_n_m_s": "The drag against rotation.",
    "gyro_noise_rad_s": "The noise of one sample at 250 Hz. The default is 0.02 on each axis.",
    "rotors": "There are 4, 6 or 8, in an X. The default is 4.",
    "actuator_delay_s": "The delay from the rate loop to the motors.",
    "estimator_lag_s": "The lag of the estimate behind the true state.",
    "rotor_speed_rad_s": "A rotor's top speed. The default is 1000.",
    "vibration_rad_s": "The vibration that each rotor causes in the gyro during a hover.",
    "yaw_lead_s": "Speeding a rotor up turns the body this much sooner than its drag does.",
    "roll_mix": "The fraction of a roll command that reaches the motors. The default is 1.",
}


@dataclass(frozen=True)
class Airframe:
    """MEANINGS describes each field."""

    mass_kg: float
    inertia_kg_m2: Vec3
    lever_m: float
    rotor_thrust_n: float
    yaw_moment_m: float
    motor_lag_up_s: float
    motor_lag_down_s: float
    px4_hover_thrust: float
    thrust_exponent: float = 1.0
    idle: float = 0.0
    linear_drag_n_s_m: float = 0.0
    quadratic_drag_kg_m: float = 0.0
    rotor_drag_n_s_m: float = 0.0
    angular_drag_n_m_s: float = 0.0
    gyro_noise_rad_s: Vec3 = (0.02, 0.02, 0.02)
    rotors: int = 4
    actuator_delay_s: float = 0.0
    estimator_lag_s: float = 0.0
    rotor_speed_rad_s: float = 1000.0
    vibration_rad_s: float = 0.0
    yaw_lead_s: float = 0.0
    roll_mix: float = 1.0

    def hover_speed(self) -> float:
        """Return the rotors' speed in a hover, as a fraction of the maximum."""
        load = self.mass_kg * GRAVITY / (self.rotors * self.rotor_thrust_n)
        return math.pow(load, 1.0 / self.thrust_exponent)

    def hover_command(self) -> float:
        return (self.hover_speed() - self.idle) / (1.0 - self.idle)

    def thrust_slope_n(self) -> float:
        """Return one rotor's thrust for a unit of command, in a hover."""
        curve = self.thrust_exponent * math.pow(self.hover_speed(), self.thrust_exponent - 1.0)
        return self.rotor_thrust_n * curve * (1.0 - self.idle)

    def effectiveness(self) -> Vec3:
        """Return the angular acceleration for a unit of normalised torque, in a hover."""
        slope, inertia = self.thrust_slope_n(), self.inertia_kg_m2
        moment = 0.5 * self.rotors * slope * math.sqrt(2.0) * self.lever_m * tilt_share(self.rotors)
        yaw = self.rotors * slope * self.yaw_moment_m
        return (self.roll_mix * moment / inertia[0], moment / inertia[1], yaw / inertia[2])

    def motor_lag_s(self) -> float:
        return 0.5 * (self.motor_lag_up_s + self.motor_lag_down_s)


def tilt_share(rotors: int) -> float:
    """PX4 scales roll and pitch by the number of rotors that take part; a hexacopter's pitch has
    two that do not.
    """
    return math.sqrt(2.0 / 3.0) if rotors == 6 else 1.0


def load_airframe(source: str) -> Airframe:
    names = sorted(path.stem for path in _BUILT_IN.glob("*.yaml"))
    path = _BUILT_IN / f"{source}.yaml" if source in names else Path(source)
    if not path.suffix and not path.exists():
        raise InputError(
            f"{source}: no such airframe or file; {suggest(source, [*names, 'random'])}"
        )
    known = {field.name: field for field in fields(Airframe)}
    given = as_mapping(read_yaml(path), str(path))
    check_format_version(given, FORMAT_VERSION, str(path))
    as_mapping(given, str(path), ("format_version", *known))
    values: dict[str, Any] = {}
    for name, field in known.items():
        where, required = f"{path}: {name}", field.default is MISSING
        if name not in given:
            if required:
                raise InputError(f"{where} is missing; add it")
        elif name in _VECTORS:
            values[name] = tuple(
                _size(raw, where, required) for raw in as_list(given[name], where, 3)
            )
        else:
            values[name] = _size(given[name], where, required)
    if values.get("rotors", 4) not in (4, 6, 8):
        raise InputError(f"{path}: rotors is {values['rotors']:g}; it must be 4, 6 or 8")
    values["rotors"] = int(values.get("rotors", 4))
    airframe = Airframe(**values)
    if not 0.0 < airframe.roll_mix <= 1.0:
        raise InputError(f"{path}: roll_mix must be above 0 and at most 1")
    if max(airframe.actuator_delay_s, airframe.estimator_lag_s, airframe.yaw_lead_s) > 0.5:
        raise InputError(f"{path}: a delay, the estimator's lag or the yaw lead is above 0.5 s")
    if airframe.idle >= 1.0 or not 1.0 <= airframe.thrust_exponent <= 3.0:
        raise InputError(f"{path}: idle must be below 1, and thrust_exponent from 1 to 3")
    return airframe


def _size(raw: object, where: str, required: bool) -> float:
    return as_number(raw, where, low=1e-9 if required else 0.0, high=1e6)
