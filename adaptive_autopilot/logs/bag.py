"""The raw messages of a rosbag2 bag: MCAP or sqlite3, split or compressed, whole or damaged.

The storage files say all that is needed, so metadata.yaml is never read and may be missing.
"""

from __future__ import annotations

import io
import re
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import zstandard
from mcap.writer import MCAP0_MAGIC

from ..errors import InputError
from .mcap_reader import mcap_messages
from .sqlite_reader import sqlite_messages
from .topic import Topic, live_name
from .unpacking import UnpackLimit

_SQLITE_MAGIC = b"SQLite format 3\0"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # no CDR payload begins like this
_OTHER_FORMATS = {
    b"#ROSBAG V": "it is a ROS 1 bag; convert it with rosbags-convert",
    b"\xa3\x95": "it is a log of ArduPilot, or of PX4 from before ULog",
    b"PK\x03\x04": "it is a zip archive; unpack it first",
    b"version https://": "it is a Git LFS pointer; fetch the file with git lfs pull",
}
_STORAGE = re.compile(r"(.*?)(\d*)\.(mcap|db3)(\.zstd)?", re.DOTALL)


def bag_messages(
    path: Path | str, topics: Collection[str] | None = None
) -> Iterator[tuple[str, int, bytes]]:
    """Yield (topic, log time in ns, CDR bytes) in the order recorded.

    An absolute name in `topics` selects that topic; a relative one selects it in any namespace.
    """

    def wanted(topic: Topic) -> bool:
        return topics is None or any(
            topic.name == name or topic.name.endswith(f"/{name}") for name in topics
        )

    for topic, time_ns, data in Bag(Path(path)).messages(wanted):
        yield topic.name, time_ns, data


class Bag:
    """A bag's folder, its metadata.yaml, a folder that holds one bag, or one storage file."""

    def __init__(self, path: Path) -> None:
        self.damage: list[str] = []  # one sentence for each fault that reading has met
        self.topic_names: set[str] = set()  # all that reading has met, wanted or not
        try:
            self.files = _storage_files(path)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error

    def messages(self, wanted: Callable[[Topic], bool]) -> Iterator[tuple[Topic, int, bytes]]:
        """Topics come under their live names, however they are stored."""
        decompressor = zstandard.ZstdDecompressor()
        live: dict[str, Topic] = {}

        def renamed(topic: Topic) -> Topic:
            live[topic.name] = replace(topic, name=live_name(topic.name))
            self.topic_names.add(live[topic.name].name)
            return live[topic.name]

        for file in self.files:
            try:
                limit, size = UnpackLimit(file), 0
                for topic, time_ns, data in self._file_messages(file, lambda t: wanted(renamed(t))):
                    if data.startswith(_ZSTD_MAGIC):
                        try:
                            plain = io.BytesIO()
                            limit.copy(decompressor.stream_reader(data).read, plain.write)
                            data = plain.getvalue()
                        except zstandard.ZstdError:
                            self._note(file, "has a damaged part, which was skipped")
                            continue
                    size += len(data)
                    if size > limit.bytes:
                        limit.check(size)
                    yield live[topic.name], time_ns, data
            except OSError as error:
                raise InputError(f"{file}: {error.strerror}") from error

    def _file_messages(
        self, file: Path, wanted: Callable[[Topic], bool]
    ) -> Iterator[tuple[Topic, int, bytes]]:
        def damaged(fault: str) -> None:
            self._note(file, fault)

        with ExitStack() as stack:
            source, head = file, _head(file)
            if head.startswith(_ZSTD_MAGIC):
                source = Path(stack.enter_context(tempfile.TemporaryDirectory()), "storage")
                _decompress(file, source, damaged)
                head = _head(source)
            if head.startswith(MCAP0_MAGIC):
                stream = stack.enter_context(source.open("rb"))
                yield from mcap_messages(stream, UnpackLimit(file), wanted, damaged)
            elif head == _SQLITE_MAGIC:
                yield from sqlite_messages(source, wanted, damaged)
            else:
                damaged("is neither MCAP nor sqlite3" if head else "is empty")

    def _note(self, file: Path, fault: str) -> None:
        if (sentence := f"{file.name} {fault}") not in self.damage:
            self.damage.append(sentence)


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(len(_SQLITE_MAGIC))


def _decompress(file: Path, target: Path, damaged: Callable[[str], None]) -> None:
    with file.open("rb") as packed, target.open("wb") as plain:
        try:
            reader = zstandard.ZstdDecompressor().stream_reader(packed, read_across_frames=True)
            UnpackLimit(file).copy(reader.read, plain.write)
        except zstandard.ZstdError:
            damaged("could not be decompressed to its end")


def holds_bag(folder: Path) -> bool:
    return any(
        _STORAGE.fullmatch(path.name) for depth in ("*", "*/*") for path in folder.glob(depth)
    )


def _storage_files(path: Path) -> list[Path]:
    if path.name == "metadata.yaml" and path.is_file():
        path = path.parent
    if not path.is_dir():
        head = _head(path)
        if not head.startswith((MCAP0_MAGIC, _SQLITE_MAGIC, _ZSTD_MAGIC)):
            cause = (
                "it is neither a bag (MCAP or sqlite3) nor a ULog" if head else "the file is empty"
            )
            known = (text for magic, text in _OTHER_FORMATS.items() if head.startswith(magic))
            raise InputError(f"{path}: not a flight log: {next(known, cause)}")
        return [path]
    if files := _files_in(path):
        return files
    inner = [files for child in path.iterdir() if child.is_dir() and (files := _files_in(child))]
    if len(inner) != 1:
        found = f"{len(inner)} bags; name one" if inner else "no .mcap or .db3 file, and no ULog"
        raise InputError(f"{path}: not a bag: the folder holds {found}")
    return inner[0]


def _files_in(folder: Path) -> list[Path]:
    """Return the parts in order. Of a part that was being compressed, the plain file counts."""
    parts: dict[tuple[str, int, str], Path] = {}
    for file in sorted(folder.iterdir()):
        match = _STORAGE.fullmatch(file.name)
        if match and file.is_file() and not file.name.startswith("._"):
            parts.setdefault((match[1], int(match[2] or 0), match[3]), file)
    if len({stem for stem, _, _ in parts}) > 1:
        raise InputError(f"{folder}: holds the files of several bags; name one file")
    return [parts[key] for key in sorted(parts)]
