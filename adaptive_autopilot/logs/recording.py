"""One pass over a bag that gathers and decodes the topics of each vehicle in it."""

from __future__ import annotations

import json
import re
import struct
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from ..errors import InputError
from ..messages import arrays
from ..px4 import cdr
from ..px4.wire import BAG_FORMAT_VERSION, PREFIX
from .bag import Bag
from .batches import Batches
from .changes import change_event
from .mavros import mavros_name, mavros_topics
from .own_decoding import decode_gains, decode_rows
from .px4_decoding import MisfitError, decode_px4
from .px4_signals import TOPICS
from .samples import Samples
from .table import Array, FlightEvent, Series

_ROWS = {
    "reference": arrays.GUIDANCE_COLUMNS,
    "position_loop": arrays.POSITION_COLUMNS,
    "attitude_loop": arrays.ATTITUDE_COLUMNS,
    "truth": arrays.TRUTH_COLUMNS,
    "asked": arrays.ASKED_COLUMNS,
}
_APPENDED = {"attitude_loop": arrays.ATTITUDE_APPENDED}  # which older bags lack
_OWN = re.compile(rf"(.*?)/?{PREFIX}/({'|'.join(_ROWS)}|gains|events|parameters)", re.DOTALL)
_PX4 = re.compile(r"(.*?)/?fmu/(?:in|out)/(\w+?)(?:_v\d+)?", re.DOTALL)


@dataclass
class Recording:
    """One vehicle's topics. Times are the bag's log times, from its first message."""

    px4: dict[str, Samples] = field(default_factory=dict)
    rows: dict[str, Samples] = field(default_factory=dict)
    gains: dict[str, Series] = field(default_factory=dict)
    events: list[FlightEvent] = field(default_factory=list)
    parameters: list[tuple[float, dict[str, Any]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    announcers: list[str] = field(default_factory=list)
    """The node behind each entry of `parameters`."""

    def leave_out(self, topic: str, cause: str) -> None:
        note = f"Messages on {topic} {cause}, and were left out."
        self.notes += [note] * (note not in self.notes)


def read_recordings(bag: Bag, batches: Batches | None = None) -> dict[str, Recording]:
    """Return what the bag holds of each namespace. `batches` are its messages, if at hand."""
    if batches is None:
        batches = Batches()
        batches.add_messages(bag.messages(lambda t: bool(_classify(t.name, t.type_name)[1])))
    recordings: dict[str, Recording] = {}
    mavros: dict[str, dict[str, list[tuple[Array, bytearray, int]]]] = {}
    for topic, size, times_ns, payloads in batches.by_form.values():
        namespace, name, source = _classify(topic.name, topic.type_name)
        if not name:
            continue
        recording = recordings.setdefault(namespace, Recording())
        time_s = np.maximum.accumulate(np.frombuffer(times_ns, np.int64)) / 1e9
        try:
            if source == "own":
                _add_own(recording, name, time_s, payloads, size)
            elif source == "mavros":
                mavros.setdefault(namespace, {}).setdefault(name, []).append(
                    (time_s, payloads, size)
                )
            else:
                _keep_longest(recording.px4, name, time_s, decode_px4(topic, payloads, size))
        except InputError as error:
            raise InputError(f"{bag.files[0]}: {error}") from error
        except MisfitError as error:
            recording.leave_out(topic.name, str(error))
        except (ValueError, KeyError, TypeError, IndexError, struct.error):
            recording.leave_out(topic.name, "could not be decoded")
    for namespace, parts in mavros.items():
        recording = recordings[namespace]
        if not recording.px4:  # PX4's own topics say more
            recording.px4 = mavros_topics(parts, recording.leave_out)
        if not (recording.px4 or recording.rows or recording.notes):
            del recordings[namespace]
    for recording in recordings.values():
        _order_parameters(recording)
        recording.events.sort(key=lambda event: event.time_s)
        recording.notes += [f"{fault}." for fault in bag.damage]
        if batches.clock_steps:
            recording.notes.append(
                f"Jumps of the recorder's clock taken out: {batches.clock_steps}."
            )
    return recordings


@cache
def _classify(topic: str, type_name: str) -> tuple[str, str, str]:
    """Return the namespace, the short name (empty if unwanted) and whose topic it is."""
    if match := _OWN.fullmatch(topic):
        return match[1], match[2], "own"
    if (match := _PX4.fullmatch(topic)) and match[2] in TOPICS:
        return match[1], match[2], "px4"
    return (*(mavros_name(topic, type_name) or ("", "")), "mavros")


def _keep_longest(
    topics: dict[str, Samples], name: str, time_s: Array, fields: dict[str, Array]
) -> None:
    if name not in topics or len(time_s) > len(topics[name].time_s):
        topics[name] = Samples(time_s, fields)


def _add_own(recording: Recording, name: str, time_s: Array, data: bytearray, size: int) -> None:
    if name in _ROWS:
        longer = _ROWS[name] + _APPENDED.get(name, ())
        columns = longer if size >= cdr.ROW_OFFSET + 8 * len(longer) else _ROWS[name]
        _keep_longest(recording.rows, name, time_s, decode_rows(columns, data, size))
    elif name == "gains":
        for gain, values in decode_gains(data, size).items():
            recording.gains[gain] = _merged(recording.gains.get(gain), Series(time_s, values))
    else:
        for n, at_s in enumerate(time_s.tolist()):
            fields = json.loads(cdr.unpack_text(bytes(data[n * size : (n + 1) * size])))
            if name == "events":
                texts = (str(fields[key]) for key in ("name", "detail", "severity"))
                recording.events.append(FlightEvent(at_s, *texts))
            elif fields["format_version"] > BAG_FORMAT_VERSION:
                raise InputError(
                    f"the bag's format is version {fields['format_version']} and this release "
                    f"reads up to {BAG_FORMAT_VERSION}; upgrade adaptive_autopilot"
                )
            else:
                recording.parameters.append((at_s, dict(fields["parameters"])))
                recording.announcers.append(str(fields.get("node")))


def _order_parameters(recording: Recording) -> None:
    """Sort the announcements, and make an event of each value that a node has changed."""
    both = zip(recording.parameters, recording.announcers, strict=True)
    entries = sorted(both, key=lambda entry: entry[0][0])
    recording.parameters = [announcement for announcement, _ in entries]
    recording.announcers = [node for _, node in entries]
    known: dict[str, dict[str, Any]] = {}
    for (at_s, values), node in entries:
        old, known[node] = known.get(node, values), values
        changed = (name for name in values if old.get(name, values[name]) != values[name])
        recording.events += [change_event(at_s, name, old[name], values[name]) for name in changed]


def _merged(known: Series | None, more: Series) -> Series:
    if known is None:
        return more
    time_s, values = (np.concatenate(pair) for pair in zip(known, more, strict=True))
    order = np.argsort(time_s, kind="stable")
    return Series(time_s[order], values[order])
