"""A simulated flight, written to the same bag as the recorder node's, a few seconds at a time."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

import numpy as np

from ..logs.bag_writer import BagWriter
from ..logs.batch_encoding import encode_all
from ..logs.batches import Batches, Run
from ..logs.topic import Topic, recorded_name
from ..messages import Message, ParametersInForce
from ..missions.mission import Mission
from ..parameters.settings import Settings
from ..px4.layouts import layouts
from ..px4.wire import Channel, channels
from .blocks import Block
from .closed_loop import ClosedLoop

_BLOCK_MESSAGES: Final = 4000  # about a megabyte


def record(mission: Mission, settings: Settings, bag: Path, kept: Batches | None = None) -> None:
    """`kept` gets what reading the bag would gather, which spares the report that work."""
    table = channels(layouts(settings.text("px4.release")))
    loop = ClosedLoop(mission, settings)
    with BagWriter(bag) as writer, _without_collector():
        for channel in table.values():
            name = recorded_name(f"/{channel.topic}")
            writer.add_topic(name, channel.type_name, channel.definition, channel.latched)
        messages: list[Message] = [
            ParametersInForce(node, 0, dict(settings.values))
            for node in ("mission", "position_loop", "attitude_loop", "identifier")
        ]
        while not loop.finished():
            block = Block()
            messages = block.fill(loop, messages, _BLOCK_MESSAGES)
            if runs := _encoded(block, table):
                writer.write_runs([(recorded_name(run.topic.name), run) for run in runs])
                if kept is not None:
                    kept.add_runs(runs)


@contextmanager
def _without_collector() -> Iterator[None]:
    """Messages hold no cycles, but a block of them would have the collector search for some."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _encoded(block: Block, table: dict[type[Message], Channel]) -> list[Run]:
    times_ns = np.rint(np.array(block.times_s) * 1e9).astype(np.int64)
    runs: list[Run] = []
    for kind in sorted(block.groups, key=list(table).index):
        channel, group = table[kind], block.groups[kind]
        topic = Topic(f"/{channel.topic}", channel.type_name, channel.definition or "")
        places = np.array(group.places)
        for rows, payloads in encode_all(channel, group.messages):
            runs.append(Run(topic, places[rows], times_ns[places[rows]], payloads))
    return runs
