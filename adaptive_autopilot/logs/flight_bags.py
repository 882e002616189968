"""The recorder's bags: one for a launch, or one for each flight of it."""

from __future__ import annotations

import shutil
from pathlib import Path

from .bag_writer import BagWriter
from .folders import BAG, PX4_PARAMETERS, new_folder


class FlightBags:
    """The first is in the launch's folder, and each later one in a new folder inside that."""

    def __init__(self, launch_folder: Path) -> None:
        self.folder = self._launch_folder = launch_folder
        self._writer: BagWriter | None = None
        self._topics: list[tuple[str, str, str | None, bool]] = []
        self._repeated: list[tuple[str, bytes]] = []

    def add_topic(
        self, topic: str, type_name: str, definition: str | None = None, latched: bool = False
    ) -> None:
        """Call before the first `begin`."""
        self._topics.append((topic, type_name, definition, latched))

    def begin(self, time_ns: int) -> bool:
        """Open a bag, and return True, unless one is open."""
        if self._writer is not None:
            return False
        if (self._launch_folder / BAG).exists():
            self.folder = new_folder(self._launch_folder)
            if (saved := self._launch_folder / PX4_PARAMETERS).is_file():
                shutil.copy(saved, self.folder)
        self._writer = BagWriter(self.folder / BAG)
        for each in self._topics:
            self._writer.add_topic(*each)
        for topic, data in self._repeated:
            self._writer.write(topic, time_ns, data)
        return True

    def write(self, topic: str, time_ns: int, data: bytes, is_repeated: bool = False) -> None:
        """A message that `is_repeated` also begins every later bag."""
        if is_repeated:
            self._repeated.append((topic, data))
        if self._writer is not None:
            self._writer.write(topic, time_ns, data)

    def flush(self) -> None:
        if self._writer is not None:
            self._writer.flush()

    def end(self) -> None:
        writer, self._writer = self._writer, None
        if writer is not None:
            writer.close()

    def abandon(self) -> None:
        """After an error, leave the file as it is."""
        self._writer = None
