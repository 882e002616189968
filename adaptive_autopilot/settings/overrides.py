"""What follows from the kind of vehicle being flown, whatever the parameter files say.

These values are kept out of the parameter file saved with each flight, so that a file from a
simulated flight cannot make a real aircraft arm itself.
"""

from __future__ import annotations

from ..errors import InputError
from ..parameters.schema import Value
from ..parameters.settings import Settings

Overrides = dict[str, Value]

BUILT_IN_DEFAULTS: Overrides = {"vehicle.lockstep": True}
"""Under the user's own values. A demo should not end because the machine was busy for a moment."""

SITL: Overrides = {
    "mission.auto_start": True,
    "mission.true_coordinates": False,
    "safety.allow_torque": True,
    "vehicle.lockstep": False,
    "px4.simulated_time": True,
    "filters.gyro_sample_hz": 250.0,
}
# SITL does not wait for the nodes, and a laptop that runs it may starve one for a moment.
_SITL_LOOP_TIMEOUT_S = 0.25


def built_in(settings: Settings) -> Overrides:
    return SITL | {
        "vehicle.lockstep": settings.flag("vehicle.lockstep"),
        "px4.alpha_p": settings.number("alpha_p"),
        "px4.simulated_time": False,
    }


def px4_sitl(settings: Settings, auto_start: bool = True) -> Overrides:
    timeout = max(settings.number("safety.loop_timeout_s"), _SITL_LOOP_TIMEOUT_S)
    return SITL | {"mission.auto_start": auto_start, "safety.loop_timeout_s": timeout}


def real_px4(auto_start: bool) -> Overrides:
    return {
        "mission.auto_start": auto_start,
        "vehicle.lockstep": False,
        "px4.simulated_time": False,
    }


def with_overrides(settings: Settings, forced: Overrides) -> Settings:
    return Settings(settings.values | forced)


def simulated(settings: Settings) -> Settings:
    return with_overrides(settings, built_in(settings))


def check_level(settings: Settings) -> None:
    if settings.text("level") == "torque" and not settings.flag("safety.allow_torque"):
        raise InputError(
            "at level torque a lost link freezes the motors and can crash the vehicle; "
            "use level rates, or accept that with safety.allow_torque (--allow-torque)"
        )
