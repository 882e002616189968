"""One direction of the link between PX4 and the companion."""

from __future__ import annotations

from ..messages import Message
from .noise import Noise


class Link:
    def __init__(self, delay_steps: int, noise: Noise) -> None:
        self.loss = 0.0  # the share of messages dropped
        self._noise = noise
        self._slots: list[list[Message]] = [[] for _ in range(delay_steps + 1)]
        self._out = 0

    def send(self, message: Message) -> None:
        if self.loss == 0.0 or self._noise.uniform() >= self.loss:
            self._slots[self._out - 1].append(message)

    def step(self) -> list[Message]:
        """Return what was sent `delay_steps` calls before the last one."""
        arrived, self._slots[self._out] = self._slots[self._out], []
        self._out = (self._out + 1) % len(self._slots)
        return arrived
