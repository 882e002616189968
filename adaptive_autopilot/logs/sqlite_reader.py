"""Read a rosbag2 sqlite3 file, as far as it is intact."""

from __future__ import annotations

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from .topic import Topic


def sqlite_messages(
    path: Path, wanted: Callable[[Topic], bool], damaged: Callable[[str], None]
) -> Iterator[tuple[Topic, int, bytes]]:
    """Yield the wanted topics' messages in the order written."""
    try:
        with _openable(path) as uri, closing(sqlite3.connect(uri, uri=True)) as database:
            # Makes sqlite accept a file that is shorter than its header says.
            database.execute("PRAGMA writable_schema = ON")
            topics = {key: topic for key, topic in _topics(database).items() if wanted(topic)}
            query = (
                "SELECT topic_id, timestamp, data FROM messages "
                f"WHERE topic_id IN ({','.join('?' * len(topics))}) ORDER BY id"
            )
            for key, time_ns, data in database.execute(query, list(topics)):
                if isinstance(time_ns, int) and isinstance(data, bytes):
                    yield topics[key], time_ns, data
    except sqlite3.Error as error:
        damaged(f"could not be read to its end ({error})")


@contextmanager
def _openable(path: Path) -> Iterator[str]:
    """Yield the file's URI, or that of a copy where reading it would need a change.

    sqlite applies a write-ahead log by writing, and would fill a cut-off page with zeros.
    """
    with path.open("rb") as file:
        page_bytes = int.from_bytes(file.read(18)[16:], "big")
    size = path.stat().st_size
    ragged = size % (page_bytes if page_bytes > 1 else 65536)
    journal = Path(f"{path}-wal")
    if not (ragged or journal.exists()):
        yield path.resolve().as_uri() + "?immutable=1"
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copyfile(path, Path(folder, "copy.db3"))
        os.truncate(copy, size - ragged)
        if journal.exists():
            shutil.copyfile(journal, f"{copy}-wal")
        yield copy.as_uri()


def _topics(database: sqlite3.Connection) -> dict[int, Topic]:
    database.row_factory = sqlite3.Row
    tables = {row["name"] for row in database.execute("SELECT name FROM sqlite_master")}
    definitions = {}
    if "message_definitions" in tables:
        for row in database.execute("SELECT * FROM message_definitions"):
            definitions[row["topic_type"]] = (row["encoded_message_definition"], row["encoding"])
    topics = {}
    for row in map(dict, database.execute("SELECT * FROM topics")):
        if row.get("serialization_format") == "cdr":
            definition, form = definitions.get(row["type"], ("", ""))
            qos = row.get("offered_qos_profiles", "")
            topics[row["id"]] = Topic(row["name"], row["type"], definition, form, qos)
    database.row_factory = None
    return topics
