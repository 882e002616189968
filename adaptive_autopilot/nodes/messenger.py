"""The `messenger` node: tells the pilot over MAVLink. Nothing that flies waits for it."""

from __future__ import annotations

import time
from pathlib import Path

from .. import messages as m
from ..errors import InputError
from ..logs.folders import PX4_PARAMETERS
from ..px4.mavlink_parameters import read_named
from ..px4.mavlink_session import Session, session
from ..px4.mavlink_writing import is_same
from ..px4.parameter_files import read_px4_parameters
from ..px4.parameter_map import TUNING
from ..px4.pilot_messages import NO_MAVLINK, PilotMessages
from .shell import Shell, run

_WAIT_S = 2.5
_RETRY_S = 2.0
_STALE_S = 10.0


class MessengerShell(Shell):
    """It opens the link only while it has something to say, so that `apply` can use it too."""

    def __init__(self) -> None:
        super().__init__("messenger")
        saved = Path(self.settings.text("recorder.directory")) / PX4_PARAMETERS
        known = read_px4_parameters(saved) if saved.is_file() else {}
        self._assumed = {name: value for name, value in known.items() if name in TUNING}
        self._messages = PilotMessages()
        self._waiting: list[tuple[float, str, int]] = []
        self._must_compare = self._has_failed = False
        self._due = 0.0
        self.bus.subscribe(m.Event, self._take)
        self.allow_changes()

    def _take(self, event: m.Message) -> None:
        assert isinstance(event, m.Event)
        now = time.monotonic()
        self._must_compare = self._must_compare or (event.name == "armed" and bool(self._assumed))
        if said := self._messages.of(event, now):
            self._waiting.append((now, *said))

    def between(self) -> None:
        now = time.monotonic()
        self._waiting = [each for each in self._waiting if now - each[0] < _STALE_S]
        if now < self._due or not (self._waiting or self._must_compare):
            return
        try:
            with session(self.settings.text("px4.mavlink"), _WAIT_S) as px4:
                while self._waiting:
                    px4.say(*self._waiting.pop(0)[1:])
                if self._must_compare:
                    self._compare(px4)
            self._has_failed = False
        except InputError as error:
            if not self._has_failed:
                self.send(m.Event(NO_MAVLINK, f"the pilot is not told: {error}", "warning"))
            self._has_failed, self._due = True, time.monotonic() + _RETRY_S

    def _compare(self, px4: Session) -> None:
        """The loops mirror PX4's gains as they were at the launch."""
        found, self._must_compare = read_named(px4, self._assumed), False
        if changed := [name for name in found if not is_same(found[name], self._assumed[name])]:
            detail = f"{changed[0]} has changed since the launch; restart the companion computer"
            self.send(m.Event("px4-changed", detail, "error"))


def main() -> None:
    run(MessengerShell)


if __name__ == "__main__":
    main()
