"""The `recorder` node: writes the bag and feeds RViz. Nothing that flies waits for it."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from .. import messages as m
from ..errors import InputError
from ..logs.flight_bags import FlightBags
from ..logs.folders import BAG
from ..logs.topic import recorded_name
from ..messages import IN_COMMAND
from ..missions.external import is_external
from ..missions.mission import is_autotune
from .debriefing import Debriefing
from .live_view import LiveView
from .shell import Shell, run
from .user_topics import POLL_S, USER_TOPICS, UserTopics

_FLUSH_PERIOD_S = 0.25
_VIEW_PERIOD_S = 0.1
_QUEUE = 2000


class RecorderShell(Shell):
    def __init__(self) -> None:
        super().__init__("recorder")
        self._bags = FlightBags(Path(self.settings.text("recorder.directory")))
        # Where nobody attends, the program that started the flight reports on it.
        is_attended = not self.settings.flag("mission.auto_start")
        self._debriefing = Debriefing() if is_attended and is_autotune(self.settings) else None
        self._view = LiveView(self.node, self.settings.text("external.world_frame"))
        self._latest: dict[type[m.Message], bytes] = {}
        self._flush_due = self._view_due = self._poll_due = self._busy_at = 0.0
        self._time_ns: Callable[[], int]
        if self.now is not time.monotonic:
            self._time_ns = lambda: round(self.now() * 1e9)
        else:  # Unix time that does not jump when the companion's clock is set
            offset_ns = time.time_ns() - time.monotonic_ns()
            self._time_ns = lambda: time.monotonic_ns() + offset_ns
        namespace = self.node.get_namespace().rstrip("/")
        for kind, channel in self.bus.channels.items():
            topic = recorded_name(f"{namespace}/{channel.topic}")
            self._bags.add_topic(topic, channel.type_name, channel.definition, channel.latched)
            self.bus.subscribe_raw(kind, partial(self._record, kind, topic), _QUEUE)
        self._user: UserTopics | None = None
        if is_external(self.settings):
            names = {each: recorded_name(f"{namespace}/{each.stored_as}") for each in USER_TOPICS}
            for each, topic in names.items():
                self._bags.add_topic(topic, each.type_name)
            self._user = UserTopics(
                self.node,
                lambda each, data: self._record(m.UserMessage, names[each], data),
                _QUEUE,
                raw=True,
            )
        self.allow_changes()
        self._begin()

    def between(self) -> None:
        wall = time.monotonic()
        if wall >= self._flush_due:
            self._flush_due = wall + _FLUSH_PERIOD_S
            self._guarded(self._bags.flush)
            if self._debriefing is not None:
                self._debrief(self._debriefing, wall)
        if wall >= self._poll_due and self._user is not None:
            self._poll_due = wall + POLL_S
            self._user.poll()
        if wall >= self._view_due:
            self._view_due = wall + _VIEW_PERIOD_S
            output = self._take_latest(m.PositionOutput)
            if isinstance(output, m.PositionOutput):
                self._view.show(output.step)

    def may_exit(self) -> bool:
        """Stay for the hand-over."""
        guidance = self._take_latest(m.Guidance)
        if isinstance(guidance, m.Guidance) and guidance.phase in IN_COMMAND:
            self._busy_at = time.monotonic()
        return time.monotonic() > max(self._busy_at + 1.0, (self.interrupted_at or 0.0) + 0.3)

    def close(self) -> None:
        if self._debriefing is not None:
            self._debrief(self._debriefing, math.inf)
        with contextlib.suppress(OSError):
            self._bags.end()

    def _begin(self) -> None:
        if self._bags.begin(self._time_ns()):
            self.send(m.Event("recording", str(self._bags.folder / BAG)))

    def _debrief(self, debriefing: Debriefing, wall: float) -> None:
        if debriefing.is_due(wall):
            self._guarded(self._bags.end)
            debriefing.start(self._bags.folder)
        for event in debriefing.news():
            self.send(event)

    def _record(self, kind: type[m.Message], topic: str, data: bytes) -> None:
        self._latest[kind] = data
        if kind is m.Event and self._debriefing is not None:
            event = self._take_latest(kind)
            assert isinstance(event, m.Event)
            self._debriefing.take(event, time.monotonic())
            if event.name == "armed":
                self._debrief(self._debriefing, time.monotonic())
                self._guarded(self._begin)
        self._guarded(self._bags.write, topic, self._time_ns(), data, kind is m.ParametersInForce)

    def _take_latest(self, kind: type[m.Message]) -> m.Message | None:
        data, decode = self._latest.pop(kind, None), self.bus.channels[kind].decode
        return decode(data) if data and decode else None

    def _guarded(self, write: Callable[..., None], *arguments: object) -> None:
        try:
            write(*arguments)
        except (OSError, InputError) as error:
            self._bags.abandon()
            cause = error.strerror if isinstance(error, OSError) else error
            detail = f"{cause}; `adaptive-autopilot repair` recovers what was written"
            self.send(m.Event("recording-stopped", detail, "warning"))


def main() -> None:
    run(RecorderShell)


if __name__ == "__main__":
    main()
