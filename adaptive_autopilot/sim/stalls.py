"""Nodes that a busy computer holds up, and what waits for them meanwhile."""

from __future__ import annotations

from typing import Final

from ..messages import Message, NodeLogic, Odometry
from .faults import COMPANION

# Who is the last to be back in touch after a stall: with a positive skew, and with a negative one.
_LAST: Final = {
    "mission": ("position_loop", "attitude_loop"),
    "position_loop": ("mission", "attitude_loop"),
    "attitude_loop": ("mission", "position_loop"),
    COMPANION: ("position_loop", "mission"),
}


class Inbox:
    """One node's subscriptions. Like those of the real nodes, each keeps only its last message."""

    def __init__(self, name: str, logic: NodeLogic) -> None:
        self.name = name
        self.logic = logic
        self.alive = True
        self.stalled_until = 0.0
        self._deaf_to = ""
        self._deaf_until = 0.0
        self._waiting: dict[type[Message], tuple[str, Message]] = {}

    def is_running(self, now: float) -> bool:
        return self.alive and now >= self.stalled_until

    def miss(self, sender: str, until: float) -> None:
        self._deaf_to, self._deaf_until = sender, until

    def put(self, message: Message, sender: str, now: float) -> None:
        if self._hears(sender, now):
            self.logic.receive(message, now)
        elif self.alive:
            self._waiting[type(message)] = (sender, message)

    def catch_up(self, now: float) -> None:
        """The odometry comes first. That is the worst order: the node acts before it has news."""
        if not self._waiting or not self.is_running(now):
            return
        for kind in sorted(self._waiting, key=_is_not_odometry):
            if self._hears(self._waiting[kind][0], now):
                self.logic.receive(self._waiting.pop(kind)[1], now)

    def _hears(self, sender: str, now: float) -> bool:
        return self.is_running(now) and (now >= self._deaf_until or sender != self._deaf_to)


def stall(inboxes: dict[str, Inbox], node: str, until: float, skew_s: float) -> None:
    if node not in _LAST:  # nobody waits for it
        _hold(inboxes[node], until)
        return
    last = inboxes[_LAST[node][skew_s < 0.0]]
    if node == COMPANION:
        for name in _LAST:
            if name != COMPANION:
                _hold(inboxes[name], until)
        _hold(last, until + abs(skew_s))
    else:
        _hold(inboxes[node], until)
        inboxes[node].miss(last.name, until + abs(skew_s))
        last.miss(node, until + abs(skew_s))


def _is_not_odometry(kind: type[Message]) -> bool:
    return kind is not Odometry


def _hold(inbox: Inbox, until: float) -> None:
    inbox.stalled_until = max(inbox.stalled_until, until)
