"""What PX4 said in a ULog, and the parameters that changed while it was written."""

from __future__ import annotations

import contextlib
import io
import lzma
import re
from collections.abc import Iterator

from pyulog import ULog

from .changes import change_event
from .table import FlightEvent

EVENT_TOPIC = "event"
_SEVERITIES = {
    **dict.fromkeys(("EMERGENCY", "ALERT", "CRITICAL", "ERROR"), "error"),
    "WARNING": "warning",
}
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_BOOKKEEPING = ("COM_FLIGHT_UUID", "LND_FLIGHT_T_")
_MOST_DEFINITION_BYTES = 16 * 2**20


def ulog_events(log: ULog, start_us: float) -> list[FlightEvent]:
    events = [
        FlightEvent(
            (float(stamp_us) - start_us) / 1e6,
            "px4-message",
            _COLOUR_CODE.sub("", text).strip(),
            _SEVERITIES[level],
        )
        for stamp_us, level, text in _messages(log)
        if level in _SEVERITIES
    ]
    values = dict(log.initial_parameters)
    for stamp_us, name, value in log.changed_parameters:
        if name in values and values[name] != value and not name.startswith(_BOOKKEEPING):
            events.append(change_event((stamp_us - start_us) / 1e6, name, values[name], value))
        values[name] = value
    return events


def _messages(log: ULog) -> Iterator[tuple[int, str, str]]:
    """PX4 sends some things only as numbered events; text that repeats one ends in a tab."""
    decoded = _decoded_events(log)
    yield from decoded
    tagged = (message for messages in log.logged_messages_tagged.values() for message in messages)
    for message in (*log.logged_messages, *tagged):
        if not (decoded and message.message.endswith("\t")):
            yield message.timestamp, message.log_level_str(), message.message


def _decoded_events(log: ULog) -> list[tuple[int, str, str]]:
    """Use only definitions that the log embeds. Left alone, pyulog would download others."""
    if "metadata_events" not in log.msg_info_multiple_dict:
        return []
    try:
        from pyulog.px4_events import PX4Events

        unpacker = lzma.LZMADecompressor(memlimit=2**28)
        packed = b"".join(log.msg_info_multiple_dict["metadata_events"][0])
        unpacker.decompress(packed, _MOST_DEFINITION_BYTES)
        if not unpacker.eof or unpacker.unused_data:
            return []
        decoder = PX4Events()
        decoder.set_default_json_definitions_cb(lambda _: None)
        with contextlib.redirect_stdout(io.StringIO()):
            return list(decoder.get_logged_events(log))
    except Exception:  # an older pyulog, or damaged definitions: the text messages remain
        return []
