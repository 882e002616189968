"""A plan's items, old and new, as one flat list of MAVLink commands."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ....errors import InputError
from ....text.fields import as_list, as_mapping, as_number, show

_PATTERNS = ("survey", "CorridorScan")
_UNSUPPORTED_PATTERNS = {
    "StructureScan": "a structure scan, whose path the file does not hold",
    "fwLandingPattern": "a fixed-wing landing pattern",
    "vtolLandingPattern": "a VTOL landing pattern",
}


@dataclass(frozen=True)
class Item:
    source: str
    number: int
    """As QGroundControl shows it."""
    command: int
    frame: int
    params: tuple[float | None, ...]
    """MAVLink's seven parameters, from index 0; None where one is not set."""
    auto_continue: bool
    jump_id: int
    """What a jump to it names."""

    @property
    def where(self) -> str:
        return f"{self.source}: item {self.number}"


def read_items(entries: list[Any], source: str) -> Iterator[Item]:
    number = 0
    for entry in entries:
        for fields in _simple_items(entry, f"{source}: item {number + 1}"):
            saved = fields.get("doJumpId")
            number = saved if isinstance(saved, int) and saved > number else number + 1
            where = f"{source}: item {number}"
            yield Item(
                source,
                number,
                as_code(fields.get("command"), f"{where}, command"),
                as_code(fields.get("frame"), f"{where}, frame"),
                _params(fields, where),
                as_flag(fields.get("autoContinue", True), f"{where}, autoContinue"),
                saved if isinstance(saved, int) else number,
            )


def as_flag(raw: object, where: str) -> bool:
    if raw not in (True, False):
        raise InputError(f"{where} is {show(raw)}; it must be true or false, without quotes")
    return bool(raw)


def _simple_items(entry: object, where: str) -> list[dict[str, Any]]:
    fields = as_mapping(entry, where)
    if fields.get("type") != "ComplexItem":
        return [fields]
    kind = str(fields.get("complexItemType"))
    if kind not in _PATTERNS:
        what = _UNSUPPORTED_PATTERNS.get(kind, f"a pattern of the unknown type {show(kind)}")
        raise InputError(f"{where} is {what}; replace it with waypoints")
    nested = as_mapping(fields.get("TransectStyleComplexItem", {}), where).get("Items")
    if not nested:
        raise InputError(
            f"{where} is a {kind} saved without its waypoints; open the plan in a current "
            "QGroundControl and save it again"
        )
    return [as_mapping(item, where) for item in as_list(nested, f"{where}, Items")]


def as_code(raw: object, where: str) -> int:
    number = as_number(raw, where, low=0, high=65535)
    if not number.is_integer():
        raise InputError(f"{where} is {number}; it must be a whole number")
    return int(number)


def _params(fields: dict[str, Any], where: str) -> tuple[float | None, ...]:
    """Older files keep the last three in `coordinate`, and the oldest name the first four."""
    if "params" not in fields and "param1" in fields:
        params = [fields.get(f"param{number}") for number in range(1, 5)]
    else:
        params = as_list(fields.get("params"), f"{where}, params")
    if len(params) == 4 and "coordinate" in fields:
        params = params + as_list(fields["coordinate"], f"{where}, coordinate", 3)
    return tuple(
        None
        if raw is None or (isinstance(raw, float) and math.isnan(raw))
        else as_number(raw, f"{where}, parameter {number}")
        for number, raw in enumerate(as_list(params, f"{where}, params", 7), 1)
    )
