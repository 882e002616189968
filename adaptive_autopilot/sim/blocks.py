"""A simulated flight's messages, sorted by kind in blocks, as the bag's encoder takes them."""

from __future__ import annotations

from ..messages import Message
from .closed_loop import ClosedLoop


class Group:
    """The messages of one kind, and the place of each in the block."""

    def __init__(self) -> None:
        self.messages: list[Message] = []
        self.places: list[int] = []


class Block:
    def __init__(self) -> None:
        self.groups: dict[type[Message], Group] = {}
        self.times_s: list[float] = []  # by place

    def fill(self, loop: ClosedLoop, messages: list[Message], size: int) -> list[Message]:
        """Take the last step's `messages`, and fly on until there are `size` or the flight ends.

        Return the messages of the step after that.
        """
        while len(self.times_s) < size and not loop.finished():
            for message in messages:
                self._add(message, loop.vehicle.time)
            messages = loop.step()
        return messages

    def _add(self, message: Message, time_s: float) -> None:
        group = self.groups.get(type(message))
        if group is None:
            group = self.groups[type(message)] = Group()
        group.messages.append(message)
        group.places.append(len(self.times_s))
        self.times_s.append(time_s)
