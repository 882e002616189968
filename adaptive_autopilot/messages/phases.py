"""The phases of a flight, and the states of adaptation and of the identifier."""

from __future__ import annotations

from enum import IntEnum
from typing import Final


class Phase(IntEnum):
    """The supervisor's states. The numbers are stored in bags."""

    WAITING = 0
    STANDBY = 1
    GROUND = 2
    SPOOL_UP = 3
    MISSION = 4
    PAUSED = 5
    LANDING = 6
    TOUCHDOWN = 7
    HOLDING = 8
    YIELDING = 9
    RELEASED = 10
    DONE = 11


class Adaptation(IntEnum):
    """What the adaptive terms do. The numbers are stored in bags."""

    OFF = 0
    FROZEN = 1
    LEARNING = 2


class IdentifierState(IntEnum):
    """The numbers are stored in bags. Only bags up to version 3 hold STEPPING and ROLLING_BACK."""

    WAITING = 0
    IDENTIFYING = 1
    STEPPING = 2
    VERIFYING = 3
    HOLDING = 4
    ROLLING_BACK = 5


ALOFT: Final = frozenset((Phase.MISSION, Phase.PAUSED, Phase.LANDING))
"""The loops fly the vehicle."""
LOOPS_COMMAND: Final = ALOFT | {Phase.GROUND, Phase.SPOOL_UP, Phase.TOUCHDOWN}
IN_COMMAND: Final = LOOPS_COMMAND | {Phase.HOLDING, Phase.YIELDING}
"""The loops or the supervisor send setpoints."""
