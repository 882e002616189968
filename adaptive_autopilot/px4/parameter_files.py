"""PX4's parameters from a dump, a list of names and values, `param show`, a script or a ULog."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..text import read_text
from ..text.fields import as_number, show
from .parameter_scripts import is_script, read_script
from .ulog_parameters import read_ulog_parameters

_MAX_TEXT_BYTES = 4 * 2**20
_LONGEST_ROW = 200
_AUTOPILOT = 1
_INTEGER_TYPES = range(1, 9)
_DUMP_ROW = re.compile(r"(\d{1,3}) (\d{1,3}) ([\w.-]+) (\S+) (\d{1,2})", re.ASCII)
_SHOW_ROW = re.compile(r"(?:[x+*l] ){0,3}(\w+) \[-?\d+,\d+\] : (\S+)", re.ASCII)
_PAIR_ROW = re.compile(r"([A-Za-z]\w*_\w+)(?: ?[,:=] ?| )([^ ]+?)[, ]*", re.ASCII)
_CHATTER = re.compile(
    r"Symbols:|(nsh|pxh)>|param show|NuttShell|\d+(/\d+)? parameters |(INFO|WARN|ERROR) \[|sep=.?$"
)
_HEADING = re.compile(
    r"[a-z ,_-]*\b(name|param|parameter)\b[a-z ,_-]*\bvalue\b[a-z ,_-]*", re.IGNORECASE
)
_TERMINAL_CODE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_OTHER_STACK = re.compile(r"#\s*Stack:\s*ArduPilot", re.IGNORECASE)
_OTHER_STACKS_NAMES = {"FORMAT_VERSION", "SYSID_THISMAV", "ATC_RAT_RLL_P", "ARMING_CHECK"}


class _Row(NamedTuple):
    line: int
    component: int
    name: str
    value: float


def read_px4_parameters(path: str | Path) -> dict[str, float]:
    """Return the parameters by name. NaN passes, as it matters only where a value is used."""
    values = read_ulog_parameters(path)
    if values is None:
        text = _TERMINAL_CODE.sub("", read_text(path, _MAX_TEXT_BYTES, comments=True))
        values = read_script(Path(path), text) if is_script(text) else _read_listing(path, text)
    if not values:
        raise InputError(f"{path} holds no PX4 parameters; save them again from QGroundControl")
    return {name: as_typed(value) for name, value in values.items()}


def parameter_file_text(title: str, system_id: int, values: Mapping[str, float]) -> str:
    """Return a QGroundControl parameter file of 32-bit floats, which are its type 9."""
    rows = (f"{system_id}\t1\t{name}\t{_exactly(value)}\t9\n" for name, value in values.items())
    return (
        f"# {title}\n#\n# Stack: PX4 Pro\n# Vehicle: Multi-Rotor\n#\n"
        "# Vehicle-Id Component-Id Name Value Type\n" + "".join(rows)
    )


def _exactly(value: float) -> str:
    """With six decimals, or as many as its 32 bits need."""
    whole, _, decimals = np.format_float_positional(np.float32(value)).partition(".")
    return f"{whole}.{decimals:0<6}"


def as_typed(value: float) -> float:
    """PX4 stores float32, so 0.12 comes back as 0.119999997; return the 0.12."""
    return value if value.is_integer() else float(str(np.float32(value)))


def _read_listing(path: str | Path, text: str) -> dict[str, float]:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        row = _read_row(line, number, f"{path}, line {number}")
        if _OTHER_STACK.match(line) or (row and row.name in _OTHER_STACKS_NAMES):
            raise InputError(f"{path} was saved from ArduPilot; give a PX4 vehicle's parameters")
        if row:
            rows.append(row)
    # Cameras and gimbals are dumped too, and their names may clash with the autopilot's.
    rows = [row for row in rows if row.component == _AUTOPILOT] or rows
    first: dict[str, _Row] = {}
    for row in rows:
        earlier = first.setdefault(row.name, row)
        if earlier is not row and earlier.value != row.value:
            raise InputError(
                f"{path}, line {row.line}: {row.name} is {row.value:g}, but was {earlier.value:g} "
                f"on line {earlier.line}; remove one"
            )
    return {name: row.value for name, row in first.items()}


def _read_row(line: str, number: int, where: str) -> _Row | None:
    """Columns may be parted by tabs, spaces or, from a spreadsheet, commas or semicolons."""
    text = " ".join(re.sub(r'[";]', " ", line.split("#")[0]).split())
    if not text.strip(", ") or _CHATTER.match(text) or _HEADING.fullmatch(text[:_LONGEST_ROW]):
        return None
    if shown := _SHOW_ROW.fullmatch(text) or _pair(text):
        return _Row(number, _AUTOPILOT, shown[1].upper(), _value(shown[2], f"{where}: {shown[1]}"))
    dumped = _DUMP_ROW.fullmatch(text) or _DUMP_ROW.fullmatch(" ".join(_cells(text)))
    if not dumped:
        raise InputError(
            f"{where}: {show(line)} is not a parameter; give a name and a value, or the five "
            "columns of a QGroundControl dump: vehicle, component, name, value and type"
        )
    _, component, name, raw, kind = dumped.groups()
    value = _value(raw, f"{where}: {name}")
    if int(kind) in _INTEGER_TYPES and not value.is_integer():
        raise InputError(f"{where}: {name} is {raw}; its type, {kind}, needs a whole number")
    return _Row(number, int(component), name.upper(), value)


def _pair(text: str) -> re.Match[str] | None:
    return _PAIR_ROW.fullmatch(text) if len(text) < _LONGEST_ROW else None


def _cells(text: str) -> list[str]:
    return [cell.strip() for cell in text.rstrip(", ").split(",")]


def _value(raw: str, where: str) -> float:
    return math.nan if raw.lower().lstrip("+-") in ("nan", "inf") else as_number(raw, where)
