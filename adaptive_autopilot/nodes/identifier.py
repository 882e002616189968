"""The `identifier` node: the model and the ceiling. Nothing that flies waits for it."""

from __future__ import annotations

from .. import messages as m
from ..identifier.logic import IdentifierLogic
from .shell import Shell, run

_QUEUE = 500  # steps that may arrive during a fit


class IdentifierShell(Shell):
    def __init__(self) -> None:
        super().__init__("identifier")
        self._logic = IdentifierLogic(self.settings)
        self.bus.advertise((m.Identification, m.Gains))
        if self._logic.is_needed:
            self.bus.subscribe(m.AttitudeOutput, self._take, _QUEUE)
            self.bus.subscribe(m.Gains, self._take, 10)
        self.allow_changes()
        self.announce(self.settings)

    def _take(self, message: m.Message) -> None:
        logic = self._logic
        logic.receive(message, self.now())
        answers, logic.outbox = logic.outbox, []
        for answer in answers:
            self.send(answer)


def main() -> None:
    run(IdentifierShell)


if __name__ == "__main__":
    main()
