"""What the commands on logs share: their paths, PX4's parameters, and tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import InputError


def check_targets(targets: Iterable[Path | None], logs: Sequence[Path], overwrite: bool) -> None:
    """Refuse to replace a log at all, and a file or a folder's contents without `overwrite`."""
    for target in targets:
        if target is None or not target.exists():
            continue
        if target.is_file() and any(log.exists() and target.samefile(log) for log in logs):
            raise InputError(f"{target}: is an input of this command; choose another name")
        if not overwrite and (target.is_file() or (target.is_dir() and any(target.iterdir()))):
            raise InputError(f"{target}: already exists; choose another name, or pass --overwrite")


def refuse_ulog(path: Path, command: str) -> None:
    from ..logs.ulog_file import is_ulog

    # is_ulog accepts any gzip or xz file, so the name must agree.
    if ".ulg" in path.name.lower() and path.is_file() and is_ulog(path):
        raise InputError(f"{path}: is a ULog, and `{command}` needs a ROS 2 bag")


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return a table's lines for the terminal."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def flown_parameters(path: Path | None) -> dict[str, float] | None:
    """Read `--px4-params`."""
    from ..px4.parameter_files import read_px4_parameters
    from ..settings.sources import user_layers

    if path is None:
        return None
    user_layers(path, [], {})  # refuses a file that holds no multicopter's gains
    return read_px4_parameters(path)
