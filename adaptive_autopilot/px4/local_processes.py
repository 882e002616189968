"""What Linux reports about this user's processes: the files and UDP ports that they hold."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path


def processes() -> Iterator[tuple[Path, str]]:
    """Yield each process's folder in /proc and its name, which Linux cuts to 15 characters."""
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            name = (folder / "comm").read_text(errors="replace").strip()
        except OSError:  # it has just ended
            continue
        yield folder, name


def open_files(process: Path) -> set[str]:
    """Return nothing for another user's process."""
    found = set()
    with contextlib.suppress(OSError):
        for descriptor in os.listdir(process / "fd"):
            with contextlib.suppress(OSError):
                found.add(os.readlink(process / "fd" / descriptor))
    return found


def holders(file: str) -> list[str]:
    """Name each process that has this file, or this socket of `udp_sockets`, open."""
    return [
        f"{name} (process {folder.name})"
        for folder, name in processes()
        if file in open_files(folder)
    ]


def udp_sockets() -> dict[str, int]:
    """Return the port of each UDP socket in this network, by its name among the open files."""
    rows = [line.split() for line in Path("/proc/net/udp").read_text().splitlines()[1:]]
    return {f"socket:[{row[9]}]": int(row[1].partition(":")[2], 16) for row in rows}
