"""The parameters that one of this package's flights was flown with, checked."""

from __future__ import annotations

from ..errors import InputError
from ..logs.table import Flight
from ..parameters.schema import SCHEMA
from ..parameters.settings import Settings
from ..parameters.values import coerce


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
