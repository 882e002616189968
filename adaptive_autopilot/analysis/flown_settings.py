"""The parameters that one of this package's flights was flown with, checked."""

from __future__ import annotations

from ..errors import InputError
from ..logs.table import Flight
from ..parameters.schema import SCHEMA
from ..parameters.settings import Settings
from ..parameters.values import coerce
from ..settings.overrides import SITL


def flown_settings(flight: Flight) -> Settings:
    """Names that this release does not know are passed over."""
    if "alpha_p" not in flight.parameters:
        raise InputError(
            f"{flight.name}: the log does not record this package's parameters; "
            "give a bag written by fly, sim or the recorder"
        )
    known = {name: raw for name, raw in flight.parameters.items() if name in SCHEMA}
    return Settings({name: coerce(name, raw, flight.name) for name, raw in known.items()})


def was_simulated(flight: Flight) -> bool:
    """Only the built-in vehicle records its true position."""
    return "true_position" in flight.columns


def knows_px4(settings: Settings) -> bool:
    """Return whether a flight's settings are PX4's own, as they are in any simulation.

    An aircraft's bag does not tell a value that PX4 had from a default that nothing replaced, and
    it holds no notch filter.
    """
    return settings.number("filters.gyro_sample_hz") == SITL["filters.gyro_sample_hz"]


def was_given_rate_gains(settings: Settings) -> bool:
    names = ("px4.alpha_p", *(f"gains.rate.{term}" for term in "pid"))
    return any(settings.values[name] != SCHEMA[name].default for name in names)
