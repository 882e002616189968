"""An indexed MCAP file, written in short chunks and in constant memory.

`mcap.writer.Writer` keeps an index entry for every chunk in memory, and at four chunks a second
that grows for as long as the recorder runs. Here the entries wait in a temporary file.
"""

from __future__ import annotations

import shutil
import struct
import tempfile
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import zstandard
from mcap import records
from mcap.data_stream import RecordBuilder
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC

from .topic import Topic

if TYPE_CHECKING:
    from .batches import Run

CHUNK_SPAN_NS = 250_000_000
"""A cut-off file loses its last chunk, so no chunk of `write` spans more log time than this."""
_CHUNK_BYTES = 1 << 20
_MESSAGE = struct.Struct("<BQHIQQ")  # opcode, length, channel, sequence, log and publish time
_MESSAGE_FIELDS = _MESSAGE.size - 9
_MESSAGE_OPCODE = int(Opcode.MESSAGE)


class McapWriter:
    def __init__(self, path: Path) -> None:
        self.counts: Counter[int] = Counter()  # messages on disk, by channel
        self.start_ns = 0
        self.end_ns = 0
        self._file = path.open("xb")
        self._chunk_indexes = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115
        self._compressor = zstandard.ZstdCompressor(level=1)
        self._fast_compressor = zstandard.ZstdCompressor(level=-1, write_checksum=True)
        self._schemas: list[records.Schema] = []
        self._channels: list[records.Channel] = []
        self._chunk_count = 0
        self._chunk = bytearray()
        self._chunk_opened_ns = 0
        self._entries: dict[int, list[int]] = {}  # time and offset of the chunk's messages
        self._file.write(MCAP0_MAGIC + _encode(records.Header("ros2", "adaptive_autopilot")))

    def add_channel(self, topic: Topic) -> int:
        number = len(self._channels) + 1
        schema = records.Schema(
            id=number,
            name=topic.type_name,
            encoding=topic.definition_format if topic.definition else "",
            data=topic.definition.encode(),
        )
        channel = records.Channel(
            id=number,
            schema_id=number,
            topic=topic.name,
            message_encoding="cdr",
            metadata={"offered_qos_profiles": topic.qos},
        )
        self._schemas.append(schema)
        self._channels.append(channel)
        # Outside the chunks, so that a damaged chunk costs only its own messages.
        self._file.write(_encode(schema, channel))
        return number

    def write(self, channel: int, time_ns: int, data: bytes) -> None:
        chunk = self._chunk
        if abs(time_ns - self._chunk_opened_ns) >= CHUNK_SPAN_NS or len(chunk) > _CHUNK_BYTES:
            self._write_chunk()
        if not chunk:
            self._chunk_opened_ns = time_ns
        length = _MESSAGE_FIELDS + len(data)
        head = _MESSAGE.pack(_MESSAGE_OPCODE, length, channel, 0, time_ns, time_ns)
        self._entries.setdefault(channel, []).extend((time_ns, len(chunk)))
        chunk += head
        chunk += data

    def write_runs(self, runs: Sequence[tuple[int, Run]]) -> None:
        """Write one long chunk, for a simulation. zstd's own checksum is the cheaper one."""
        from .mcap_blocks import chunk_records  # the recorder node does without numpy

        self._write_chunk()
        raw, entries = chunk_records(runs)
        first = min(int(run.times_ns[0]) for _, run in runs)
        last = max(int(run.times_ns[-1]) for _, run in runs)
        self._store(self._fast_compressor.compress(raw), len(raw), 0, entries, first, last)

    def flush(self) -> None:
        self._write_chunk()
        self._file.flush()

    def close(self) -> None:
        with self._file, self._chunk_indexes:
            self._write_chunk()
            self._file.write(_encode(records.DataEnd(0)))
            self._write_summary()

    def _write_chunk(self) -> None:
        if not self._chunk:
            return
        raw, entries = bytes(self._chunk), self._entries
        self._chunk.clear()
        self._entries = {}
        times = [time_ns for pairs in entries.values() for time_ns in pairs[::2]]
        pairs = {channel: struct.pack(f"<{len(each)}Q", *each) for channel, each in entries.items()}
        packed = self._compressor.compress(raw)
        self._store(packed, len(raw), zlib.crc32(raw), pairs, min(times), max(times))

    def _store(
        self,
        packed: bytes,
        size: int,
        crc: int,
        entries: Mapping[int, bytes],
        first: int,
        last: int,
    ) -> None:
        """`entries` holds the times and offsets of each channel's messages, encoded."""
        chunk = _encode(
            records.Chunk(
                compression="zstd",
                data=packed,
                message_start_time=first,
                message_end_time=last,
                uncompressed_crc=crc,
                uncompressed_size=size,
            )
        )
        start, indexes, offsets = self._file.tell(), b"", {}
        for channel, pairs in entries.items():
            offsets[channel] = start + len(chunk) + len(indexes)
            head = (Opcode.MESSAGE_INDEX, 6 + len(pairs), channel, len(pairs))
            indexes += struct.pack("<BQHI", *head) + pairs
        self._file.write(chunk + indexes)
        entry = records.ChunkIndex(
            chunk_start_offset=start,
            chunk_length=len(chunk),
            compression="zstd",
            compressed_size=len(packed),
            uncompressed_size=size,
            message_start_time=first,
            message_end_time=last,
            message_index_offsets=offsets,
            message_index_length=len(indexes),
        )
        self._chunk_indexes.write(_encode(entry))
        self.counts.update({channel: len(pairs) // 16 for channel, pairs in entries.items()})
        self.start_ns = min(self.start_ns, first) if self._chunk_count else first
        self.end_ns = max(self.end_ns, last)
        self._chunk_count += 1

    def _write_summary(self) -> None:
        statistics = records.Statistics(
            attachment_count=0,
            channel_count=len(self._channels),
            channel_message_counts=self.counts,
            chunk_count=self._chunk_count,
            message_count=self.counts.total(),
            message_start_time=self.start_ns,
            message_end_time=self.end_ns,
            metadata_count=0,
            schema_count=len(self._schemas),
        )
        file = self._file
        starts = [file.tell()]
        for group in (self._schemas, self._channels, [statistics]):
            file.write(_encode(*group))
            starts.append(file.tell())
        self._chunk_indexes.seek(0)
        shutil.copyfileobj(self._chunk_indexes, file)
        starts.append(file.tell())
        opcodes = (Opcode.SCHEMA, Opcode.CHANNEL, Opcode.STATISTICS, Opcode.CHUNK_INDEX)
        for opcode, start, end in zip(opcodes, starts, starts[1:], strict=False):
            if end > start:
                file.write(_encode(records.SummaryOffset(opcode, start, end - start)))
        file.write(_encode(records.Footer(starts[0], starts[-1], 0)) + MCAP0_MAGIC)


def _encode(*items: records.McapRecord) -> bytes:
    builder = RecordBuilder()
    for item in items:
        item.write(builder)
    return bytes(builder.end())  # type: ignore[no-untyped-call]
