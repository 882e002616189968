"""The supervisor's state machine, as a table."""

from __future__ import annotations

from enum import Enum, auto
from typing import Final

from ..messages import Phase


class Trigger(Enum):
    READY = auto()
    UNREADY = auto()
    ENGAGED_ON_GROUND = auto()
    ENGAGED_IN_AIR = auto()
    REFUSED = auto()
    TAKE_OFF = auto()
    LIFT_OFF = auto()
    PAUSE = auto()
    START = auto()
    LAND = auto()
    GO_AROUND = auto()
    CONTACT = auto()
    FALLING = auto()
    FAULT = auto()
    RECOVERED = auto()
    YIELD = auto()
    AUTHORITY_LOST = auto()
    DISARMED = auto()


_T = Trigger
_ENDS: Final = {_T.AUTHORITY_LOST: Phase.RELEASED, _T.DISARMED: Phase.DONE}
_ALOFT: Final = {**_ENDS, _T.FAULT: Phase.HOLDING}

TRANSITIONS: Final[dict[Phase, dict[Trigger, Phase]]] = {
    Phase.WAITING: {_T.READY: Phase.STANDBY},
    Phase.STANDBY: {
        _T.UNREADY: Phase.WAITING,
        _T.ENGAGED_ON_GROUND: Phase.GROUND,
        _T.ENGAGED_IN_AIR: Phase.MISSION,
        _T.REFUSED: Phase.DONE,
    },
    Phase.GROUND: {
        **_ENDS,
        _T.TAKE_OFF: Phase.SPOOL_UP,
        _T.REFUSED: Phase.DONE,
        _T.FAULT: Phase.RELEASED,
    },
    Phase.SPOOL_UP: {
        **_ENDS,
        _T.LIFT_OFF: Phase.MISSION,
        _T.LAND: Phase.YIELDING,
        _T.FAULT: Phase.YIELDING,
    },
    Phase.MISSION: {**_ALOFT, _T.PAUSE: Phase.PAUSED, _T.LAND: Phase.LANDING},
    Phase.PAUSED: {**_ALOFT, _T.START: Phase.MISSION, _T.LAND: Phase.LANDING},
    Phase.LANDING: {
        **_ALOFT,
        _T.CONTACT: Phase.TOUCHDOWN,
        _T.GO_AROUND: Phase.MISSION,
        _T.YIELD: Phase.YIELDING,
    },
    Phase.TOUCHDOWN: {
        **_ENDS,
        _T.FALLING: Phase.LANDING,
        _T.TAKE_OFF: Phase.SPOOL_UP,
        _T.FAULT: Phase.YIELDING,
    },
    Phase.HOLDING: {
        **_ENDS,
        _T.RECOVERED: Phase.MISSION,
        _T.YIELD: Phase.YIELDING,
        _T.LAND: Phase.YIELDING,
    },
    Phase.YIELDING: _ENDS,
    Phase.RELEASED: {_T.START: Phase.WAITING, _T.DISARMED: Phase.DONE},
    Phase.DONE: {_T.START: Phase.WAITING},
}
