"""One direction of the link between PX4 and the companion."""

from __future__ import annotations

from ..messages import Message
from .noise import Noise


class _Packet:
    def __init__(self, message: Message, due: int) -> None:
        self.message = message
        self.due = due


class Link:
    """As on a serial line, messages keep their order: a late one holds up those behind it."""

    def __init__(self, delay_steps: int, noise: Noise, jitter_steps: float = 0.0) -> None:
        self.loss = 0.0  # the fraction of messages dropped
        self._noise = noise
        self._delay = delay_steps
        self._jitter = jitter_steps
        self._queue: list[_Packet] = []  # short, and faster than a deque when compiled
        self._steps = 0

    def send(self, message: Message) -> None:
        if self.loss == 0.0 or self._noise.uniform() >= self.loss:
            late = round(abs(self._noise.normal()[0]) * self._jitter) if self._jitter else 0
            self._queue.append(_Packet(message, self._steps + self._delay + late))

    def step(self) -> list[Message]:
        """Return what was sent `delay_steps` calls before the last one, or earlier."""
        arrived: list[Message] = []
        while self._queue and self._queue[0].due <= self._steps:
            arrived.append(self._queue.pop(0).message)
        self._steps += 1
        return arrived
