"""The parameter files that `identify` and `export` read and write."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError


def flown_parameters(path: Path | None) -> dict[str, float] | None:
    """Read `--px4-params`."""
    from ..px4.parameter_files import read_px4_parameters
    from ..settings.sources import user_layers

    if path is None:
        return None
    user_layers(path, [], {})  # refuses a file that holds no multicopter's gains
    return read_px4_parameters(path)


def write_text(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
