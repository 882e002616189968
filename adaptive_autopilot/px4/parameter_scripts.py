"""The parameters that an airframe file or a start-up script sets. Nothing in it is run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..text import read_text
from ..text.fields import as_number
from .parameter_map import TUNING

_SET = re.compile(r"\bparam\s+(set|set-default)\s+(\w+)\s+(\S+)")
_SCRIPT = re.compile(r"\A\s*#!|^\s*param\s+set", re.MULTILINE)
_OPENS, _CLOSES = ("if", "case", "for", "while"), ("fi", "esac", "done")
_AIRFRAME = re.compile(r"\d+_[\w.-]+")
_MAV_TYPES = {"rc.fw_defaults": 1.0, "rc.airship_defaults": 7.0, "rc.rover": 10.0, "rc.uuv": 12.0}
_FLOWN = TUNING | {"MPC_THR_HOVER"}
_MOST_FILES = 8


def is_script(text: str) -> bool:
    return _SCRIPT.search(text) is not None


def read_script(path: Path, text: str) -> dict[str, float]:
    """As in PX4, the last value counts, and one that is set wins over any default."""
    values: dict[str, dict[str, float]] = {"set-default": {}, "set": {}}
    for verb, name, value in _settings(path, text, [path]):
        values[verb][name] = value
    return values["set-default"] | values["set"]


def _settings(path: Path, text: str, read: list[Path]) -> Iterator[tuple[str, str, float]]:
    depth = 0
    for number, line in enumerate(text.split("\n"), 1):
        where = f"{path}, line {number}"
        for command in re.sub("[\"']", "", line.partition("#")[0]).split(";"):
            first, *rest = command.split() or [""]
            depth = max(depth + (first in _OPENS) - (first in _CLOSES), 0)
            if first in (".", "sh", "source") and rest:
                yield from _included(path.parent, rest[0].rpartition("/")[2], where, read)
            for verb, name, raw in _SET.findall(command):
                if not (depth or "$" in raw or "&&" in command or "||" in command):
                    yield verb, name.upper(), as_number(raw, f"{where}: {name}")
                elif name in _FLOWN:
                    raise InputError(
                        f"{where}: {name} depends on a condition or a variable; save the "
                        "vehicle's parameters from QGroundControl instead"
                    )


def _included(
    folder: Path, name: str, where: str, read: list[Path]
) -> Iterator[tuple[str, str, float]]:
    """PX4's `rc.*` files tell the kind of vehicle. Another airframe may hold the gains."""
    for start, mav_type in _MAV_TYPES.items():
        if name.startswith(start):
            yield "set-default", "MAV_TYPE", mav_type
    if _AIRFRAME.fullmatch(name):
        path = folder / name
        if not path.is_file():
            raise InputError(f"{where} builds on the airframe {name}; put that file beside it")
        if len(read) >= _MOST_FILES:
            raise InputError(f"{where}: airframes include each other over {_MOST_FILES} times")
        read.append(path)
        yield from _settings(path, read_text(path, comments=True), read)
