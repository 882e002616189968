"""Payloads that share a topic and a form, joined so that numpy can decode them all at once."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..px4.cdr import NAMES_OFFSET
from .own_decoding import gain_names_key
from .table import Bytes
from .topic import Topic

_NAMED = "sensor_msgs/msg/JointState"
# A step of the log time beyond these is the recorder's clock being set.
_BACK_NS, _FORWARD_NS = -1_000_000_000, 600_000_000_000


class Run(NamedTuple):
    """Messages of one topic and size, out of a block of many topics."""

    topic: Topic
    places: NDArray[np.int64]
    """In the block."""
    times_ns: NDArray[np.int64]
    payloads: Bytes


class Batch(NamedTuple):
    topic: Topic
    size: int
    times_ns: array[int]
    payloads: bytearray


class Batches:
    def __init__(self) -> None:
        self.by_form: dict[tuple[str, int, bytes], Batch] = {}
        self.clock_steps = 0

    def add_messages(self, messages: Iterable[tuple[Topic, int, bytes]]) -> None:
        """Count time from the first, and take out the steps of the recorder's clock."""
        batches, origin_ns, previous_ns = self.by_form, 0, 0
        for topic, time_ns, data in messages:
            if not _BACK_NS < time_ns - previous_ns < _FORWARD_NS or not batches:
                # A converter may write one topic after another; that is no clock step.
                restarts = time_ns < previous_ns and all(key[0] != topic.name for key in batches)
                if not (restarts and time_ns - origin_ns > -_FORWARD_NS):
                    origin_ns += time_ns - previous_ns
                    self.clock_steps += bool(batches)
            previous_ns = time_ns
            _, _, times_ns, payloads = self._batch(topic, data)
            times_ns.append(time_ns - origin_ns)
            payloads += data

    def add_runs(self, runs: Iterable[Run]) -> None:
        """Take a simulation's messages, whose clock starts at 0 and is steady."""
        for topic, _, times_ns, payloads in runs:
            if topic.type_name != _NAMED or _same_names(payloads):
                parts = [(payloads[0].tobytes(), times_ns, payloads)]
            else:
                parts = [
                    (row.tobytes(), at, row) for at, row in zip(times_ns, payloads, strict=True)
                ]
            for example, times, rows in parts:
                batch = self._batch(topic, example)
                batch.times_ns.frombytes(times.tobytes())
                batch.payloads.extend(rows.reshape(-1).data)

    def _batch(self, topic: Topic, data: bytes) -> Batch:
        key = (topic.name, len(data), gain_names_key(data) if topic.type_name == _NAMED else b"")
        batch = self.by_form.get(key)
        if batch is None:
            batch = self.by_form[key] = Batch(topic, len(data), array("q"), bytearray())
        return batch


def _same_names(payloads: Bytes) -> bool:
    names = payloads[:, NAMES_OFFSET:][:, : len(gain_names_key(payloads[0].tobytes()))]
    return bool((names == names[0]).all())
