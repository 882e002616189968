"""Layers of parameter values, merged into one checked set."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ..errors import InputError
from ..sim.airframes import load_airframe
from .files import read_parameter_file
from .schema import Value
from .settings import Settings
from .values import coerce

_PRESETS = Path(__file__).parents[1] / "data" / "presets"
_SOURCE = "parameters"
# Each row: a parameter, the one it must not pass, whether they may be equal, and why.
_ORDERED = (
    ("limits.thrust_min", "hover_thrust", False, "the vehicle could not descend"),
    ("hover_thrust", "limits.thrust_max", False, "the vehicle could not climb"),
    ("limits.thrust_margin", "limits.thrust_max", False, "no thrust would be left for height"),
    ("mission.speed_m_s", "limits.horizontal_speed_m_s", True, "the vehicle could not keep up"),
    ("mission.climb_speed_m_s", "limits.climb_speed_m_s", True, "the vehicle could not keep up"),
    (
        "mission.descent_speed_m_s",
        "limits.descent_speed_m_s",
        True,
        "the vehicle could not keep up",
    ),
    ("limits.tilt_deg", "safety.max_tilt_deg", True, "a commanded tilt would end the flight"),
)


def resolve(*layers: Mapping[str, object]) -> Settings:
    """Return the defaults under the preset, the airframe's hover thrust, then each layer in turn."""
    given: dict[str, Value] = {}
    for layer in layers:
        given |= {name: coerce(name, raw, _SOURCE) for name, raw in layer.items()}
    values = read_parameter_file(_PRESETS / f"{Settings(given).text('preset')}.yaml")
    if "hover_thrust" not in given:
        airframe = Settings(values | given).text("vehicle.airframe")
        thrust = load_airframe(airframe).px4_hover_thrust
        values["hover_thrust"] = coerce("hover_thrust", thrust, airframe)
    settings = Settings(values | given)
    _cross_check(settings)
    return settings


def _cross_check(settings: Settings) -> None:
    for lower, upper, may_equal, reason in _ORDERED:
        low, high = settings.number(lower), settings.number(upper)
        if low > high or (low == high and not may_equal):
            raise InputError(
                f"{_SOURCE}: {lower} is {low:g} and {upper} is {high:g}, so {reason}; "
                "lower the first or raise the second"
            )
