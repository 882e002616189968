"""Write a rosbag2 directory: one MCAP file with embedded definitions, and metadata.yaml."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from ..errors import InputError
from .mcap_writer import McapWriter
from .topic import Topic

if TYPE_CHECKING:
    from .batches import Run

_STORAGE_NAME = "flight_0.mcap"
_METADATA_NAME = "metadata.yaml"
_METADATA_VERSION = 5  # the newest that Humble opens


class BagWriter:
    """What `flush` has returned from survives the process being killed."""

    def __init__(self, directory: Path) -> None:
        if any(any(directory.glob(name)) for name in (_METADATA_NAME, "*.mcap*", "*.db3*")):
            raise InputError(f"{directory}: already holds a bag; choose another folder")
        try:
            directory.mkdir(parents=True, exist_ok=True)
            self._storage = McapWriter(directory / _STORAGE_NAME)
        except OSError as error:
            raise InputError(f"{directory}: cannot write a bag here: {error.strerror}") from error
        self._directory = directory
        self._topics: list[Topic] = []
        self._channels: dict[str, int] = {}
        self._closed = False

    def __enter__(self) -> BagWriter:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def add_topic(
        self, topic: str, type_name: str, definition: str | None = None, latched: bool = False
    ) -> None:
        """Declare an absolute topic. Without `definition` the type must be a standard one."""
        text = _standard_definition(type_name) if definition is None else definition
        self.copy_topic(Topic(topic, type_name, text, qos=_qos(latched)))

    def copy_topic(self, topic: Topic) -> None:
        """Declare a topic as another bag stores it. Declaring a name again changes nothing."""
        if topic.name not in self._channels:
            self._channels[topic.name] = self._storage.add_channel(topic)
            self._topics.append(topic)

    def write(self, topic: str, time_ns: int, data: bytes) -> None:
        self._storage.write(self._channels[topic], time_ns, data)

    def write_runs(self, runs: Sequence[tuple[str, Run]]) -> None:
        """Write a block of messages as one chunk, each run on the topic named with it."""
        self._storage.write_runs([(self._channels[topic], run) for topic, run in runs])

    def flush(self) -> None:
        self._storage.flush()

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        self._storage.close()
        document = {"rosbag2_bagfile_information": self._metadata()}
        text = yaml.safe_dump(document, sort_keys=False)
        (self._directory / _METADATA_NAME).write_text(text, encoding="utf-8")

    def _metadata(self) -> dict[str, object]:
        storage = self._storage

        def extent() -> dict[str, object]:
            return {
                "starting_time": {"nanoseconds_since_epoch": storage.start_ns},
                "duration": {"nanoseconds": storage.end_ns - storage.start_ns},
                "message_count": storage.counts.total(),
            }

        return {
            "version": _METADATA_VERSION,
            "storage_identifier": "mcap",
            **extent(),
            "topics_with_message_count": [
                {
                    "topic_metadata": {
                        "name": topic.name,
                        "type": topic.type_name,
                        "serialization_format": "cdr",
                        "offered_qos_profiles": topic.qos,
                    },
                    "message_count": storage.counts[self._channels[topic.name]],
                }
                for topic in self._topics
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [_STORAGE_NAME],
            "files": [{"path": _STORAGE_NAME, **extent()}],
        }


@cache
def _standard_definition(type_name: str) -> str:
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)
    if type_name not in store.types:
        raise InputError(f"{type_name} is not a standard ROS 2 type; give its definition")
    return store.generate_msgdef(type_name, ros_version=2)[0]


@cache
def _qos(latched: bool) -> str:
    """Return a reliable profile, which every subscriber hears when the bag is played."""
    limits = ("deadline", "lifespan", "liveliness_lease_duration")
    profile = {
        "history": 1,
        "depth": 100,
        "reliability": 1,
        "durability": 1 if latched else 2,
        "liveliness": 1,
        **{name: {"sec": 9223372036, "nsec": 854775807} for name in limits},  # rmw's infinity
        "avoid_ros_namespace_conventions": False,
    }
    return yaml.safe_dump([profile], sort_keys=False)
