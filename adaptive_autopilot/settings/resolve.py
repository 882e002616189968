"""Layers of parameter values, merged into one checked set."""

from __future__ import annotations

import functools
from collections.abc import Mapping

from ..errors import InputError
from ..missions.mission import AUTOTUNE, EXTERNAL, is_autotune
from ..parameters.files import read_parameter_file
from ..parameters.schema import Value
from ..parameters.settings import Settings
from ..parameters.tuning import PROBING_FLIGHT
from ..parameters.values import coerce
from ..px4.layouts import check_serves, layouts
from ..px4.releases import DEFAULTS
from ..sim.population import airframe_of, cautious_tune, stored_model
from ..text.built_in import DATA

_PRESETS = DATA / "presets"
_SOURCE = "parameters"
_SETPOINTS_S = 40.0
# The first of each row must stay below the second.
_BELOW = (
    ("limits.thrust_min", "hover_thrust", "the vehicle could not descend"),
    ("hover_thrust", "limits.thrust_max", "the vehicle could not climb"),
    ("limits.thrust_margin", "limits.thrust_max", "no thrust would be left to hold height"),
    ("limits.tilt_deg", "safety.max_tilt_deg", "a commanded tilt could end the flight"),
)
_SPEED_LIMITS = {
    "mission.speed_m_s": "limits.horizontal_speed_m_s",
    "mission.climb_speed_m_s": "limits.climb_speed_m_s",
    "mission.descent_speed_m_s": "limits.descent_speed_m_s",
    "mission.landing_speed_m_s": "limits.descent_speed_m_s",
}


def resolve(*layers: Mapping[str, object]) -> Settings:
    """Lay the preset, the airframe's hover thrust and each layer over the release's defaults."""
    given: dict[str, Value] = {}
    for layer in layers:
        given |= {name: coerce(name, raw, _SOURCE) for name, raw in layer.items()}
    chosen = Settings(given)
    values = DEFAULTS[chosen.text("px4.release")] | preset_values(chosen.text("preset")) | given
    if chosen.text("mission.source") == PROBING_FLIGHT:  # its moves must not drown the probe
        values = {"mission.jerk_m_s3": 1.0} | values
    if is_autotune(chosen):
        # The pilot is there. A hover gives RCAC no error in yaw or height to learn from, and only
        # gains that flew can be exported.
        values.setdefault("safety.after_handover", "hold")
        values.setdefault("adaptation.model.rcac", False)
    if "hover_thrust" not in given:
        frame = airframe_of(Settings(values))
        source = chosen.text("vehicle.airframe")
        values["hover_thrust"] = coerce("hover_thrust", frame.px4_hover_thrust, source)
        values.setdefault("px4.rotors", frame.rotors)
    if chosen.text("vehicle.tune") == "cautious":
        values = values | cautious_tune(airframe_of(Settings(values))) | given
    if chosen.text("vehicle.stored_model"):
        model = stored_model(Settings(values))
        source = chosen.text("vehicle.stored_model")
        values = {name: coerce(name, value, source) for name, value in model.items()} | values
    if chosen.text("vehicle.setpoints") != "none":
        if chosen.text("mission.source") != EXTERNAL:
            raise InputError(f"{_SOURCE}: vehicle.setpoints needs the mission {EXTERNAL}")
        values["mission.duration_s"] = chosen.number("mission.duration_s") or _SETPOINTS_S
    settings = Settings(values)
    check_serves(layouts(settings.text("px4.release")), settings.text("level"))
    if (
        settings.flag("adaptation.model.enabled")
        and settings.text("adaptation.regressors") == "printed"
    ):
        raise InputError(
            f"{_SOURCE}: adaptation.model.enabled needs adaptation.regressors: scaled or flown"
        )
    if settings.text("mission.source") == PROBING_FLIGHT and settings.text("level") != "rates":
        raise InputError(
            f"the mission {PROBING_FLIGHT} needs level rates: at level position it cannot probe, "
            "and at level torque the link's delay cannot be separated from the motors'"
        )
    probes = settings.flag("adaptation.model.enabled") and settings.flag("adaptation.model.probing")
    can_tune = probes and settings.text("level") != "position"
    if is_autotune(settings) and settings.flag("adaptation.enabled") and not can_tune:
        raise InputError(
            f"the mission {AUTOTUNE} must probe the aircraft, so it needs the preset auto, at "
            "level rates or torque; to hold position without tuning, turn adaptation off"
        )
    for lower, upper, reason in _BELOW:
        if settings.number(lower) >= settings.number(upper):
            raise _conflict(settings, lower, upper, reason)
    for speed, limit in _SPEED_LIMITS.items():
        if settings.number(speed) > settings.number(limit):
            if speed in given:
                raise _conflict(settings, speed, limit, "the vehicle could not keep up")
            # A speed that nobody chose gives way to a slow vehicle's limit.
            values[speed] = coerce(speed, settings.number(limit), f"{_SOURCE}, {limit}")
    return Settings(values)


@functools.cache
def preset_values(name: str) -> dict[str, Value]:
    return read_parameter_file(_PRESETS / f"{name}.yaml")


def _conflict(settings: Settings, lower: str, upper: str, reason: str) -> InputError:
    return InputError(
        f"{_SOURCE}: {lower} is {settings.number(lower):g} and {upper} is "
        f"{settings.number(upper):g}, so {reason}; lower the first or raise the second"
    )
