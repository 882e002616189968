"""Copy what can be read of a bag into a complete one that is safe to play."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from ..errors import InputError
from .bag import Bag
from .bag_writer import BagWriter
from .topic import recorded_name


@dataclass(frozen=True)
class Repair:
    messages: int
    span_s: float
    damage: list[str]


def repair_bag(bag: Bag, target: Path) -> Repair:
    """Write an indexed MCAP bag at `target`. The original is only read."""
    messages = bag.messages(lambda topic: True)
    first = next(messages, None)
    if first is None:
        raise InputError(f"{bag.files[0]}: holds no readable message, so nothing can be saved")
    count, earliest, latest = 0, first[1], first[1]
    names: dict[str, str] = {}
    with BagWriter(target) as writer:
        for topic, time_ns, data in chain([first], messages):
            if topic.name not in names:
                names[topic.name] = recorded_name(topic.name)
                writer.copy_topic(replace(topic, name=names[topic.name]))
            writer.write(names[topic.name], time_ns, data)
            count, earliest, latest = count + 1, min(earliest, time_ns), max(latest, time_ns)
    return Repair(count, (latest - earliest) / 1e9, bag.damage)
