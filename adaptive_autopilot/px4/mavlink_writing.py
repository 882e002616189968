"""Writes parameters to a disarmed PX4. Nothing else in this package writes one."""

from __future__ import annotations

import time
from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from .mavlink_parameters import FLOAT32, answer, read_named
from .mavlink_session import AUTOPILOT, Session

_ATTEMPTS = 3
_STORAGE, _SAVE = 245, 1.0
_SAVED_S = 3.0  # PX4 saves a change by itself within 2 s


class Incomplete(Exception):
    """Not all were written. `is_restored` says whether PX4 is known to have the old values."""

    def __init__(self, cause: str, is_restored: bool) -> None:
        super().__init__(cause)
        self.is_restored = is_restored


def is_same(one: float, other: float) -> bool:
    return bool(np.float32(one) == np.float32(other))


def write_all(px4: Session, new: Mapping[str, float], old: Mapping[str, float]) -> None:
    """Write them in order, and have PX4 save them. After a failure, write the old ones back."""
    touched: list[str] = []
    try:
        for name, value in new.items():
            _refuse_armed(px4)
            touched.append(name)
            _write(px4, name, value)
        _save(px4)
    except (InputError, OSError, KeyboardInterrupt) as error:
        cause = "interrupted" if isinstance(error, KeyboardInterrupt) else str(error)
        raise Incomplete(
            cause, _restored(px4, {name: old[name] for name in touched[::-1]})
        ) from error


def _restored(px4: Session, old: Mapping[str, float]) -> bool:
    try:
        for name, value in old.items():
            _refuse_armed(px4)
            _write(px4, name, value)
        if old:
            _save(px4)
    except (InputError, OSError, KeyboardInterrupt):
        return False
    return True


def _refuse_armed(px4: Session) -> None:
    if px4.is_armed():
        raise InputError("the vehicle has been armed")


def _write(px4: Session, name: str, value: float) -> None:
    for attempt in range(_ATTEMPTS):
        if attempt:
            _refuse_armed(px4)
        px4.codec.param_set_send(px4.system, AUTOPILOT, name.encode(), value, FLOAT32)
        answer(px4, name)
        if is_same(found := read_named(px4, [name])[name], value):
            return
    raise InputError(f"PX4 keeps {name} at {found:g} instead of {value:g}")


def _save(px4: Session) -> None:
    px4.command(_STORAGE, _SAVE)
    deadline = time.monotonic() + _SAVED_S
    while time.monotonic() < deadline:
        if any(
            each.command == _STORAGE and each.result == 0 for each in px4.messages("COMMAND_ACK")
        ):
            return
    px4.is_armed()  # it raises if PX4 has gone, and so may not have saved them
