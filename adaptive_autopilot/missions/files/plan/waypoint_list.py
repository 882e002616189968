"""The plain-text mission that Mission Planner, MAVProxy and MAVROS save: `QGC WPL 110`."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ....errors import InputError
from ....messages import GeoPoint
from ....text import read_text
from ....text.fields import as_number, show
from ...mission import Mission
from .assembly import assemble
from .coordinates import as_altitude, as_degrees
from .items import Item, as_code

_HEADER = re.compile(r'(?:\s*#.*\n)*\s*"?QGC\s+WPL\s+(\d+)', re.IGNORECASE)
_HOME_FIRST = {"110": True, "120": False}
_COLUMNS = 12
_WAYPOINT, _ABOVE_SEA = 16, 0
_PLACED = (16, 19, 21, 22, 31)  # the commands that are flown to a latitude and longitude


def is_waypoint_list(text: str) -> bool:
    return _HEADER.match(text) is not None


def read_waypoint_list(path: Path) -> Mission:
    text = read_text(path, comments=True)
    header = _HEADER.match(text)
    if header is None or header[1] not in _HOME_FIRST:
        raise InputError(
            f"{path}: begins with {show(text.strip().partition(chr(10))[0])}; a waypoint list "
            "begins with the line QGC WPL 110"
        )
    first = header[0].count("\n") + 1
    items = [
        _item(fields, path, f"{path}: line {number}")
        for number, line in enumerate(text.split("\n")[first:], first + 1)
        if (fields := _fields(line))
    ]
    if all(value is not None for item in items for value in item.params):
        # Mission Planner has no "unset", and writes 0 for a yaw that ArduPilot ignores.
        items = [_without_zero_yaw(item) for item in items]
    home = None
    if _HOME_FIRST[header[1]] and items and items[0].number == 0:
        home = items.pop(0) if items[0].command in (0, _WAYPOINT) else None
    return _assemble(path, items, home)


def _assemble(path: Path, items: list[Item], home: Item | None) -> Mission:
    """Without a home, the first place on the route stands for it."""
    known = [home] if home is not None else []
    known += (item for item in items if item.command in _PLACED)
    start = next((item for item in known if item.params[4] or item.params[5]), None)
    degrees = as_degrees(list(start.params[4:6]), start.where) if start else (0.0, 0.0)
    altitude = 0.0
    if home is not None and home.frame == _ABOVE_SEA:
        altitude = as_altitude(home.params[6] or 0, home.where)
    return assemble(path, items, GeoPoint(*degrees, altitude), altitude != 0)


def _fields(line: str) -> list[str]:
    """Commas separate only where nothing else does, so that a decimal comma is noticed."""
    line = line.partition("#")[0].replace('"', "")
    fields = line.replace(";", " ").split()
    if len(fields) != _COLUMNS or fields[0].endswith(","):
        fields = line.replace(";", " ").replace(",", " ").split()
    return fields


def _item(fields: list[str], path: Path, where: str) -> Item:
    if len(fields) != _COLUMNS:
        raise InputError(
            f"{where} has {len(fields)} values; it needs {_COLUMNS}: index, current, frame, "
            "command, four parameters, latitude, longitude, altitude and autocontinue"
        )
    number = as_code(fields[0], f"{where}, index")
    return Item(
        str(path),
        number,
        as_code(fields[3], f"{where}, command"),
        as_code(fields[2], f"{where}, frame"),
        tuple(
            None if raw.lower().lstrip("-") == "nan" else as_number(raw, f"{where}, parameter {n}")
            for n, raw in enumerate(fields[4:11], 1)
        ),
        as_code(fields[11], f"{where}, autocontinue") != 0,
        number,
    )


def _without_zero_yaw(item: Item) -> Item:
    params = item.params
    return replace(item, params=(*params[:3], params[3] or None, *params[4:]))
