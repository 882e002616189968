"""The shape that every node's logic has."""

from __future__ import annotations

from .messages import Message


class Agent:
    """Takes messages with their arrival time, and leaves its answers in `outbox`, urgent first.

    Whoever calls it empties the outbox: a node onto topics, the simulator into the other agents.
    """

    def __init__(self) -> None:
        self.outbox: list[Message] = []

    def receive(self, message: Message, now: float) -> None:
        raise NotImplementedError
