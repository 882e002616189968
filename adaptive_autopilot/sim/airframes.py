"""Quadrotor airframes: the built-in ones, and users' files in the same format."""

from __future__ import annotations

from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

from ..control.vectors import Vec3
from ..errors import InputError
from ..text import read_yaml
from ..text.built_in import DATA
from ..text.fields import as_list, as_mapping, as_number, check_format_version, suggest

_BUILT_IN = DATA / "airframes"
_FORMAT_VERSION = 1
_VECTORS = ("inertia_kg_m2", "gyro_noise_rad_s")


@dataclass(frozen=True)
class Airframe:
    """docs/simulator.md describes each field."""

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


def load_airframe(source: str) -> Airframe:
    names = sorted(path.stem for path in _BUILT_IN.glob("*.yaml"))
    path = _BUILT_IN / f"{source}.yaml" if source in names else Path(source)
    if not path.suffix and not path.exists():
        raise InputError(f"{source}: no such airframe or file; {suggest(source, names)}")
    known = {field.name: field for field in fields(Airframe)}
    given = as_mapping(read_yaml(path), str(path))
    check_format_version(given, _FORMAT_VERSION, str(path))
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
    airframe = Airframe(**values)
    if airframe.idle >= 1.0 or not 1.0 <= airframe.thrust_exponent <= 3.0:
        raise InputError(f"{path}: idle must be below 1, and thrust_exponent from 1 to 3")
    return airframe


def _size(raw: object, where: str, required: bool) -> float:
    return as_number(raw, where, low=1e-9 if required else 0.0, high=1e6)
