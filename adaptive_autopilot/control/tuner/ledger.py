"""The gains that have flown well on this aircraft, and the ceiling that failures have set."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Final

from ..design.gain_set import ROLL, THRUST, GainSet, channels_of, scaled
from ..identification.model import Pid
from ..maths.vectors import GRAVITY

_EMERGENCY_CUT: Final = 0.7
_DEEPEST_CUT: Final = 0.3
_UNBOUNDED: Final = Pid(math.inf, math.inf, math.inf)
_CLEARLY_LESS: Final = 0.999  # converting gains rounds them


class GainLedger:
    """`verified` is always safe to return to. At first it is the owner's."""

    def __init__(self, owners: GainSet) -> None:
        self.owners = self.verified = owners
        self.ceiling: GainSet | None = None
        self.linear_lift = 2.0 * GRAVITY
        """Gravity over the hover thrust, to compare vertical gains across thrust models."""
        self._earlier: list[GainSet] = []

    def settle(self, candidate: GainSet, failed: list[int]) -> None:
        """Keep a tested step, but for the channels that `failed`. They may try half of it."""
        before = self.verified
        comparable = before.for_lift(candidate.lift, self.linear_lift)

        def kept(loop: str, axis: int, gains: Pid) -> Pid:
            return before.loops[loop][axis] if channels_of(loop, axis)[0] in failed else gains

        def halfway(loop: str, axis: int, gains: Pid) -> Pid:
            known = comparable.loops[loop][axis]
            return Pid(math.sqrt(gains.p * known.p), 0.5 * (gains.i + known.i), known.d, gains.ff)

        if failed:
            self._lower_ceiling(
                replace(candidate.changed(halfway), observer=before.observer), failed
            )
        level, vertical = (
            (before if ROLL in failed else candidate),
            (before if THRUST in failed else candidate),
        )
        observer = (level.observer[0], vertical.observer[1])
        self._earlier.append(before)
        self.verified = GainSet(candidate.changed(kept).loops, observer, vertical.lift)

    def is_above_owners(self, channels: list[int]) -> bool:
        return self._lesser(self.verified, self.owners, channels) != self.verified

    def retreat(self, channels: list[int], all_the_way: bool) -> None:
        """Go back to the gains before these. A gain that had to be lowered is not raised again."""
        before = self.verified
        for earlier in [self.owners] if all_the_way else [*reversed(self._earlier), self.owners]:
            self.verified = self._lesser(before, earlier, channels)
            if self.verified != before:
                break

    def stop_the_observer(self) -> bool:
        """Stop its horizontal part, which can pump a slung load. Return False if that was off."""
        level, vertical = self.verified.observer
        if level > 0.0:
            self.verified = replace(self.verified, observer=(0.0, vertical))
        return level > 0.0

    def cut(self, loops: tuple[str, ...], channels: list[int]) -> bool:
        """Lower these loops together, when the owner's gains ring. Return False at the floor."""

        def lowered(loop: str, axis: int, gains: Pid) -> Pid:
            room = gains.p * _EMERGENCY_CUT >= _DEEPEST_CUT * self.owners.loops[loop][axis].p
            chosen = loop in loops and channels_of(loop, axis)[0] in channels
            return scaled(gains, _EMERGENCY_CUT) if room and chosen else gains

        after = self.verified.changed(lowered)
        is_lower = after != self.verified
        if is_lower:
            self.verified = after
        return is_lower

    def cap(self, channels: list[int], spare_rate: bool) -> None:
        """Let these channels rise no higher than they are now. More rate gain damps a slow sway."""

        def limit(loop: str, axis: int, gains: Pid) -> Pid:
            return _UNBOUNDED if spare_rate and loop == "rate" else gains

        self._lower_ceiling(self.verified.changed(limit), channels)

    def _lower_ceiling(self, limit: GainSet, channels: list[int]) -> None:
        no_ceiling = GainSet(
            {loop: [_UNBOUNDED] * 3 for loop in limit.loops}, (math.inf, math.inf), limit.lift
        )
        self.ceiling = self._lesser(self.ceiling or no_ceiling, limit, channels)

    def _lesser(self, gains: GainSet, other: GainSet, channels: list[int]) -> GainSet:
        """Return `gains`, with the other set's wherever they are lower in these channels."""
        other = other.for_lift(gains.lift, self.linear_lift)

        def lesser(loop: str, axis: int, own: Pid) -> Pid:
            theirs = other.loops[loop][axis]
            if channels_of(loop, axis)[0] not in channels:
                return own
            if theirs.p < _CLEARLY_LESS * own.p:
                return Pid(theirs.p, min(theirs.i, own.i), min(theirs.d, own.d), own.ff)
            return (
                replace(own, d=min(own.d, theirs.d))
                if loop == "rate" and theirs.p == own.p
                else own
            )

        level, vertical = gains.observer
        observer = (
            min(level, other.observer[0]) if ROLL in channels else level,
            min(vertical, other.observer[1]) if THRUST in channels else vertical,
        )
        return replace(gains.changed(lesser), observer=observer)
