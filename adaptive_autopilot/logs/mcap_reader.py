"""Read an MCAP stream from the front, so that neither an index nor an intact end is needed."""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

import lz4.frame  # type: ignore[import-untyped]
import zstandard
from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC

from .topic import Topic
from .unpacking import TooLargeError, UnpackLimit

_RECORD = struct.Struct("<BQ")
_MESSAGE = struct.Struct("<H4xQ8x")  # channel and log time
_LARGEST_RECORD = 1 << 30
_MESSAGE_OPCODE = int(Opcode.MESSAGE)
# lz4 reports a bad frame as a RuntimeError.
_DAMAGE = (McapError, struct.error, ValueError, RuntimeError, EOFError, zstandard.ZstdError)


def mcap_messages(
    stream: BinaryIO,
    limit: UnpackLimit,
    wanted: Callable[[Topic], bool],
    damaged: Callable[[str], None],
) -> Iterator[tuple[Topic, int, bytes]]:
    """Yield the wanted topics' messages in file order, and tell `damaged` what was unreadable."""
    parser = _Parser(wanted)
    stream.read(len(MCAP0_MAGIC))
    while len(head := stream.read(_RECORD.size)) == _RECORD.size:
        opcode, length = _RECORD.unpack(head)
        if opcode == Opcode.DATA_END:
            return
        if not opcode or length > _LARGEST_RECORD or len(body := stream.read(length)) < length:
            break
        try:
            yield from parser.messages(
                _unpack(body, limit) if opcode == Opcode.CHUNK else head + body
            )
        except TooLargeError:
            raise
        except _DAMAGE:
            damaged("has a damaged part, which was skipped")
    damaged("is cut off; it was read up to the cut")


class _Parser:
    def __init__(self, wanted: Callable[[Topic], bool]) -> None:
        self._wanted = wanted
        self._schemas: dict[int, records.Schema] = {}
        self._topics: dict[int, Topic] = {}

    def messages(self, data: bytes) -> Iterator[tuple[Topic, int, bytes]]:
        at, size, topics = 0, len(data), self._topics
        while at < size:
            opcode, length = _RECORD.unpack_from(data, at)
            start = at + _RECORD.size
            at = start + length
            if opcode == _MESSAGE_OPCODE:
                channel, time_ns = _MESSAGE.unpack_from(data, start)
                if channel in topics:
                    yield topics[channel], time_ns, data[start + _MESSAGE.size : at]
            elif opcode == Opcode.SCHEMA:
                schema = records.Schema.read(_stream(data[start:at]))
                self._schemas[schema.id] = schema
            elif opcode == Opcode.CHANNEL:
                self._add(records.Channel.read(_stream(data[start:at])))

    def _add(self, channel: records.Channel) -> None:
        schema = self._schemas.get(channel.schema_id)
        if schema is None or channel.message_encoding != "cdr":
            return
        definition = schema.data.decode("utf-8", "replace")
        qos = channel.metadata.get("offered_qos_profiles", "")
        topic = Topic(channel.topic, schema.name, definition, schema.encoding, qos)
        if self._wanted(topic):
            self._topics[channel.id] = topic


def _stream(data: bytes) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(data))


def _unpack(body: bytes, limit: UnpackLimit) -> bytes:
    size, checksum, name_length = struct.unpack_from("<16xQII", body)
    compression, data = body[32 : 32 + name_length], body[40 + name_length :]
    if size > limit.bytes:  # a real size, or a damaged one
        reader = lz4.frame.open if compression == b"lz4" else zstandard.open
        limit.copy(reader(io.BytesIO(data)).read, lambda block: None)
    if size > min(limit.bytes, _LARGEST_RECORD):
        raise ValueError("oversized chunk")
    if compression == b"zstd":
        data = zstandard.ZstdDecompressor().stream_reader(data).read(size + 1)  # to its checksum
    elif compression == b"lz4":
        data = lz4.frame.LZ4FrameDecompressor().decompress(data, size)
    if len(data) != size or checksum not in (0, zlib.crc32(data)):
        raise ValueError("wrong checksum")
    return data
