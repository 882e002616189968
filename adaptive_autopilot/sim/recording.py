"""A simulated flight, written to the same bag as the recorder node's."""

from __future__ import annotations

from pathlib import Path

from ..logs.bag_writer import BagWriter
from ..logs.topic import recorded_name
from ..messages import Message, ParametersInForce
from ..missions.mission import Mission
from ..parameters.settings import Settings
from ..px4.layouts import layouts
from ..px4.wire import channels
from .closed_loop import ClosedLoop


def record(mission: Mission, settings: Settings, bag: Path) -> None:
    table = channels(layouts(settings.text("px4.release")))
    loop = ClosedLoop(mission, settings)
    with BagWriter(bag) as writer:
        names = {kind: recorded_name(f"/{channel.topic}") for kind, channel in table.items()}
        for kind, channel in table.items():
            writer.add_topic(names[kind], channel.type_name, channel.definition, channel.latched)
        messages: list[Message] = [
            ParametersInForce(node, 0, dict(settings.values))
            for node in ("mission", "position_loop", "attitude_loop")
        ]
        while not loop.finished():
            for message in messages:
                kind = type(message)
                time_ns = round(loop.vehicle.time * 1e9)
                writer.write(names[kind], time_ns, table[kind].encode(message))
            messages = loop.step()
