"""Runs the steps recorded in a bag through the controller again."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from .. import messages as m
from ..errors import InputError
from ..logs.bag import bag_messages
from ..loops.attitude_controller import AttitudeController
from ..loops.position_controller import PositionController
from ..messages import arrays
from ..parameters.tuning import tuning_from
from ..px4 import cdr
from ..px4.wire import PREFIX
from ..settings.resolve import resolve

TOLERANCE = 1e-9
_LATENCY = arrays.POSITION_COLUMNS.index("latency_s")
_LOOPS = ("position_loop", "attitude_loop")
_LAW_SINCE = 4  # the first version of the bag in which `auto` was today's law
_Stamped = TypeVar("_Stamped", m.OuterDesign, m.Identification)


@dataclass
class Replay:
    """How far one node's recomputed outputs are from the recorded ones, at the most."""

    steps: int = 0
    command_difference: float = 0.0
    gain_difference: float = 0.0
    first_difference_s: float | None = None
    gains: dict[str, float] = field(default_factory=dict)
    """The last ones recomputed."""
    law_changed: bool = False
    """An earlier release flew it, with another law under the same name."""


def replay(bag: Path, changes: Mapping[str, object]) -> dict[str, Replay]:
    """Replay each loop node in the bag. `changes` override the recorded parameters."""
    parameters: dict[tuple[str, int], dict[str, object]] = {}
    changed = set()
    for topic, _, data in bag_messages(bag, [f"{PREFIX}/parameters"]):
        said = json.loads(cdr.unpack_text(data))
        node = topic.removesuffix("parameters") + said["node"]
        parameters[node, said["revision"]] = said["parameters"] | dict(changes)
        if said["format_version"] < _LAW_SINCE and said["parameters"].get(
            "adaptation.model.enabled"
        ):
            changed.add(node)
    designs = _by_stamp(bag, "design", arrays.read_design)
    ceilings = _by_stamp(bag, "ceiling", arrays.read_ceiling)
    players = {
        node: _Player(node, parameters, designs, ceilings)
        for node, _ in parameters
        if node.endswith(_LOOPS)
    }
    if not players:
        raise InputError(
            f"{bag}: holds no parameters of this package's loops, so cannot be replayed"
        )
    gains_topics = {node.rpartition("/")[0] + "/gains" for node in players}
    began_ns = None
    for topic, time_ns, data in bag_messages(bag, {*players, *gains_topics}):
        began_ns = time_ns if began_ns is None else began_ns
        if topic in players:
            players[topic].step(data, (time_ns - began_ns) * 1e-9)
        else:
            gains = cdr.unpack_named_values(data)
            for node, player in players.items():
                if node.startswith(topic.removesuffix("gains")):
                    player.compare(*gains)
    return {
        node: replace(each.result, law_changed=node in changed) for node, each in players.items()
    }


def _by_stamp(bag: Path, topic: str, read: Callable[[arrays.Row], _Stamped]) -> dict[int, _Stamped]:
    found = (read(cdr.unpack_row(data)) for _, _, data in bag_messages(bag, [f"{PREFIX}/{topic}"]))
    return {message.stamp_us: message for message in found}


class _Player:
    def __init__(
        self,
        node: str,
        parameters: Mapping[tuple[str, int], dict[str, object]],
        designs: Mapping[int, m.OuterDesign],
        ceilings: Mapping[int, m.Identification],
    ) -> None:
        self.result = Replay()
        self._designs, self._ceilings = designs, ceilings
        self._settings = {
            rev: resolve(values) for (name, rev), values in parameters.items() if name == node
        }
        self._revision = min(self._settings)
        settings = self._settings[self._revision]
        kind = PositionController if node.endswith("position_loop") else AttitudeController
        self._controller: PositionController | AttitudeController = kind(
            tuning_from(settings), settings.text("level")
        )
        self._stamp_us = -1

    def step(self, data: bytes, time_s: float) -> None:
        controller, result = self._controller, self.result
        row = cdr.unpack_row(data)
        if isinstance(controller, PositionController):
            sent = arrays.read_position(row)
            step = self._begin(sent.step)
            if sent.design_stamp_us in self._designs:
                controller.follow(self._designs[sent.design_stamp_us])
            again = arrays.position_row(controller.run(step))
        else:
            was = arrays.read_attitude(row)
            if was.ceiling_stamp_us in self._ceilings:
                controller.follow(self._ceilings[was.ceiling_stamp_us])
            output = controller.run(self._begin(was.step), was.thrust)
            # The identifier may have spoken before the recorder listened.
            output.ceiling_stamp_us = was.ceiling_stamp_us
            again = arrays.attitude_row(output)
        again[_LATENCY] = row[_LATENCY]
        pairs = zip(row, again, strict=False)  # version 1's rows are shorter
        difference = max(abs(a - b) for a, b in pairs)
        result.steps += 1
        result.command_difference = max(result.command_difference, difference)
        if difference > TOLERANCE and result.first_difference_s is None:
            result.first_difference_s = time_s

    def compare(self, stamp_us: int, recorded: Mapping[str, float]) -> None:
        """A node sends its gains right after the step they belong to."""
        if stamp_us == self._stamp_us:
            gains, result = self._controller.gains(stamp_us), self.result
            result.gains = dict(zip(gains.names, gains.values, strict=True))
            differences = (
                abs(value - recorded[name])
                for name, value in result.gains.items()
                if name in recorded
            )
            result.gain_difference = max((result.gain_difference, *differences))

    def _begin(self, step: m.Step) -> m.Step:
        self._stamp_us = step.stamp_us
        if step.revision != self._revision and step.revision in self._settings:
            self._revision = step.revision
            self._controller.retune(tuning_from(self._settings[step.revision]))
        return step
