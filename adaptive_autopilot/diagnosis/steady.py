"""The faults that show in the trim, and the watch for them in flight."""

from __future__ import annotations

from collections.abc import Sequence

from ..messages import Event
from .fault import Fault, by_cause
from .lost_effectiveness import Model, lost_effectiveness
from .low_thrust import low_thrust
from .offset_centre import offset_centre
from .rotors import Rotors
from .trim import Trim
from .weak_motor import weak_motor
from .yaw_imbalance import yaw_imbalance

_RECENT = 60  # windows, so that a long flight takes no more time than a short one
_FIRST = 3


def steady_faults(
    trims: Sequence[Trim], models: Sequence[Model], rotors: Rotors
) -> list[Fault | None]:
    # Either of these two causes a little of the other's torque.
    imbalances = filter(None, (yaw_imbalance(trims), offset_centre(trims)))
    return [
        weak_motor(trims, rotors),
        max(imbalances, key=lambda each: each.evidence["extra_command"], default=None),
        low_thrust(trims),
        lost_effectiveness(models),
    ]


class FaultWatch:
    """Names each fault once in a flight."""

    def __init__(self, rotors: int) -> None:
        self.named: list[Fault] = []
        self._rotors = Rotors(rotors)

    def news(self, trims: list[Trim], models: Sequence[Model]) -> list[Event]:
        recent = trims[:_FIRST] + trims[_FIRST:][-_RECENT:]
        known = {each.name for each in self.named}
        found = by_cause(steady_faults(recent, models, self._rotors))
        # That little authority is left matters to the pilot, whatever it follows from.
        new = [
            f for f in found if f.name not in known and (not f.follows or f.name == "low-thrust")
        ]
        self.named += new
        return [Event(each.name, f"{each.summary}; {each.check}", "warning") for each in new]
