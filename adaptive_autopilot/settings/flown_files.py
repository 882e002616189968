"""The copies of the user's mission and airframe that make a flight's folder complete."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from ..parameters.schema import Value
from ..text.built_in import DATA

_FOLDER = "flown"
_KINDS = {"mission.source": "missions", "vehicle.airframe": "airframes"}


def users_files(values: Mapping[str, Value]) -> dict[str, Path]:
    """Return the absolute path of each file that the values name. A built-in name is none."""
    files = {}
    for name, kind in _KINDS.items():
        source = str(values.get(name, ""))
        path = os.path.expanduser(source) if source.isprintable() else source
        built_in = source in (each.stem for each in (DATA / kind).glob("*.yaml"))
        if not built_in and os.path.isfile(path):
            files[name] = Path(path).absolute()
    return files


def copy_into(folder: Path, values: Mapping[str, Value]) -> dict[str, Value]:
    """Copy the user's files, and return their new names, relative to `folder`."""
    copies: dict[str, Value] = {}
    for name, source in users_files(values).items():
        copy = PurePosixPath(_FOLDER, _KINDS[name], source.name)
        (folder / copy).parent.mkdir(parents=True, exist_ok=True)
        if not ((folder / copy).exists() and source.samefile(folder / copy)):
            shutil.copyfile(source, folder / copy)
        copies[name] = str(copy)
    return copies


def copies_in(folder: Path, values: Mapping[str, Value]) -> dict[str, Value]:
    """Return the absolute names of the copies that a parameter file in `folder` refers to."""
    return {
        name: str((folder / source).absolute())
        for name in _KINDS
        if (source := str(values.get(name, ""))).startswith(f"{_FOLDER}/")
        and os.path.isfile(folder / source)
    }
