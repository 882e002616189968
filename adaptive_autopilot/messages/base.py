"""A message, and the shape of the logic that answers messages."""

from __future__ import annotations


class Message:
    """Base of all that the nodes and PX4 send."""


class NodeLogic:
    """Takes messages with their arrival time, and leaves its answers in `outbox`, urgent first.

    Whoever calls it empties the outbox: a node onto topics, the simulator into the other nodes.
    """

    def __init__(self) -> None:
        self.outbox: list[Message] = []

    def receive(self, message: Message, now: float) -> None:
        raise NotImplementedError
