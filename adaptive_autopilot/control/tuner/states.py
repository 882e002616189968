"""The tuner's state machine, as a table."""

from __future__ import annotations

from enum import Enum, IntEnum, auto
from typing import Final


class TunerState(IntEnum):
    """The numbers are stored in bags."""

    WAITING = 0
    IDENTIFYING = 1
    STEPPING = 2
    VERIFYING = 3
    HOLDING = 4
    ROLLING_BACK = 5


class Trigger(Enum):
    AIRBORNE = auto()
    STEP = auto()
    """There are better gains within one step, and they have margins."""
    NO_STEP = auto()
    RAMP_ENDED = auto()
    UNCLEAR = auto()
    """The test was inconclusive."""
    HARM = auto()
    """The step failed its test, or the aircraft oscillates."""
    AIRCRAFT_CHANGED = auto()
    TRY_AGAIN = auto()
    INTERRUPTED = auto()
    """By a landing, a hand-over, or adaptation being frozen or turned off."""


_S, _T = TunerState, Trigger
_ALWAYS: Final = {_T.HARM: _S.ROLLING_BACK, _T.AIRCRAFT_CHANGED: _S.ROLLING_BACK}
_BUSY: Final = {**_ALWAYS, _T.INTERRUPTED: _S.WAITING}
_DECIDES: Final = {_T.STEP: _S.STEPPING, _T.NO_STEP: _S.HOLDING}

TRANSITIONS: Final[dict[TunerState, dict[Trigger, TunerState]]] = {
    _S.WAITING: {_T.AIRBORNE: _S.IDENTIFYING},
    _S.IDENTIFYING: {**_BUSY, **_DECIDES},
    _S.STEPPING: {**_BUSY, _T.RAMP_ENDED: _S.VERIFYING},
    _S.VERIFYING: {**_BUSY, **_DECIDES, _T.UNCLEAR: _S.VERIFYING},
    _S.HOLDING: {**_ALWAYS, _T.TRY_AGAIN: _S.IDENTIFYING},
    _S.ROLLING_BACK: {**_BUSY, _T.TRY_AGAIN: _S.IDENTIFYING, _T.NO_STEP: _S.HOLDING},
}
