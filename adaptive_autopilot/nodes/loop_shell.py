"""The shell that the position-loop and attitude-loop nodes share."""

from __future__ import annotations

import time
from collections.abc import Callable

from .. import messages as m
from ..loops.logic import LoopLogic
from ..parameters.settings import Settings
from .shell import Shell


class LoopShell(Shell):
    def __init__(
        self,
        name: str,
        make_logic: Callable[[Settings], LoopLogic],
        loops: tuple[str, str],
        outputs: tuple[type[m.Message], ...],
        inputs: tuple[type[m.Message], ...] = (),
        optional_inputs: tuple[type[m.Message], ...] = (),
    ) -> None:
        super().__init__(name)
        self._logic = make_logic(self.settings)
        self.bus.advertise((*outputs, m.Gains))
        if self._logic.sends:
            self.bus.advertise((m.Heartbeat, m.Command, *m.SETPOINTS[self.settings.text("level")]))
        needed = (m.Status, m.Guidance, *inputs)
        self._unheard = set(needed)
        for kind in (*needed, *optional_inputs):
            self.bus.subscribe(kind, self._take)
        self.bus.subscribe(m.Odometry, self._step)
        self.allow_changes(("alpha_p", *(f"adaptation.{loop}.p0" for loop in loops)), self._retune)
        self.announce(self.settings)
        self.take_priority()

    def may_exit(self) -> bool:
        """Fly on while the supervisor, which was interrupted too, hands over."""
        return not self._logic.in_command()

    def _take(self, message: m.Message) -> None:
        self._unheard.discard(type(message))
        self._logic.receive(message, self.now())

    def _step(self, odometry: m.Message) -> None:
        # DDS connects each pair of nodes in its own time; an answer says that this one is ready.
        if self._unheard:
            return
        began = time.perf_counter()
        logic = self._logic
        logic.receive(odometry, self.now())
        answers, logic.outbox = logic.outbox, []
        for message in answers:
            if isinstance(message, m.PositionOutput | m.AttitudeOutput):
                message.latency_s = time.perf_counter() - began
            self.send(message)

    def _retune(self, settings: Settings) -> None:
        self._logic.retune(settings)
        self.announce(settings, self._logic.revision)
        self.send(m.Event("parameters-changed", self.node.get_name()))
