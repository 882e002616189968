"""A simulated flight, written to the same bag as the recorder node's."""

from __future__ import annotations

from pathlib import Path

from ..logs.bag_writer import BagWriter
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
        for channel in table.values():
            writer.add_topic(
                f"/{channel.topic}", channel.type_name, channel.definition, channel.latched
            )
        messages: list[Message] = [
            ParametersInForce(node, 0, dict(settings.values))
            for node in ("mission", "position_loop", "attitude_loop")
        ]
        while not loop.finished():
            for message in messages:
                channel = table[type(message)]
                writer.write(
                    f"/{channel.topic}", round(loop.vehicle.time * 1e9), channel.encode(message)
                )
            messages = loop.step()
