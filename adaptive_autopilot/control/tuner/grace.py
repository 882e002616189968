"""Tells the tuner when an oscillation is not the fault of the gains that fly now."""

from __future__ import annotations

from typing import Final

from ..design.gain_set import THRUST
from ..identification.probe import PERIOD_S
from .calm import Unrest

_RECOVERY_S: Final = 4.0  # in which a load, taken or dropped, makes any gains sway and bounce
_WORSE: Final = 4.0  # times the power before a step, which is twice the amplitude


class GracePeriods:
    """One follows a change of the aircraft. The other covers a remedy: a step away from gains that
    ring. Their ringing takes time to die away, but a remedy that makes it worse is no remedy.
    """

    def __init__(self) -> None:
        self.covers_remedy = False
        self._recovering_s = self._ringing_s = 0.0  # both count down
        self._power_before = 0.0

    def on_aircraft_changed(self) -> None:
        self._recovering_s = _RECOVERY_S

    def on_owners_gains_ring(self) -> None:
        self._ringing_s = PERIOD_S

    def update(self, power: float, is_remedy: bool, dt: float) -> None:
        """`power` is the mean square of the roll and pitch rate's fast part."""
        self._recovering_s -= dt
        if not is_remedy:
            self._ringing_s -= dt
            self._power_before = max(power, self._power_before * (1.0 - dt / PERIOD_S))
        elif power > _WORSE * self._power_before:
            self._ringing_s = 0.0
        self.covers_remedy = is_remedy and self._ringing_s > 0.0

    def covers_recovery(self, unrest: Unrest | None) -> bool:
        if unrest is None or self._recovering_s <= 0.0:
            return False
        return unrest.is_slow or THRUST in unrest.channels
