"""One raw value, from a file, a launch argument or ROS, checked against the schema."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import PurePath

from ..control.maths.vectors import Vec3
from ..errors import InputError
from ..text.fields import as_number, closest, show, suggest
from .schema import SCHEMA, Parameter, Value

# The words that ROS's own parser takes for booleans, and 1 and 0.
_FLAGS = dict.fromkeys(("true", "yes", "on", "y", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "n", "0"), False
)


def coerce(name: str, raw: object, source: str) -> Value:
    """Return `raw` in the parameter's own type. `source` says where it came from, in errors."""
    if name not in SCHEMA:
        raise InputError(f"{source}: {show(name)} is not a parameter; {_fix_for_name(name)}")
    parameter, where = SCHEMA[name], f"{source}: {name}"
    if hasattr(raw, "tolist"):  # array.array from rclpy, and numpy's arrays and scalars
        raw = raw.tolist()
    if isinstance(parameter.default, bool):
        return as_flag(raw, where)
    if isinstance(parameter.default, int):
        return _integer(parameter, raw, where)
    if isinstance(parameter.default, float):
        return _number(parameter, raw, where)
    if isinstance(parameter.default, str):
        return _text(parameter, raw, where)
    return _vector(parameter, raw, where)


def _fix_for_name(name: str) -> str:
    inside = [known for known in SCHEMA if known.startswith(f"{name}.")]
    if inside:
        return f"it is a group, so set one of its members, such as {inside[0]}"
    # A wrong indent drops a group from the front of a name, or adds one.
    moved = [known for known in SCHEMA if known.endswith(f".{name}") or name.endswith(f".{known}")]
    match = closest(name, SCHEMA, 0.85) or closest(name, moved, 0) or closest(name, SCHEMA)
    return f"did you mean {match}?" if match else "docs/parameters.md lists them all"


def as_flag(raw: object, where: str) -> bool:
    word = str(raw).strip().lower()
    if word not in _FLAGS:
        raise InputError(f"{where} is {show(raw)}; it must be true or false")
    return _FLAGS[word]


def _number(parameter: Parameter, raw: object, where: str) -> float:
    number = as_number(raw, where, low=parameter.low, high=parameter.high, above=parameter.above)
    if parameter.choices and number not in parameter.choices:
        choices = " or ".join(f"{choice:g}" for choice in parameter.choices)
        raise InputError(f"{where} is {number:.12g}; it must be {choices}")
    return number


def _integer(parameter: Parameter, raw: object, where: str) -> int:
    number = _number(parameter, raw, where)
    if not number.is_integer():
        raise InputError(f"{where} is {number}; it must be a whole number")
    return int(number)


def _text(parameter: Parameter, raw: object, where: str) -> str:
    if parameter.choices:
        choices = [str(choice) for choice in parameter.choices]
        word = str(raw).strip()
        if isinstance(raw, bool):  # YAML reads an unquoted `off` as false
            word = next((choice for choice in choices if _FLAGS.get(choice) is raw), word)
        if word not in choices:
            numeric = isinstance(raw, int | float)
            fix = f"choose from {', '.join(choices)}" if numeric else suggest(word, choices)
            raise InputError(f"{where} is {show(raw)}; {fix}")
        return word
    if isinstance(raw, bool) or not isinstance(raw, str | int | PurePath):
        raise InputError(f"{where} is {show(raw)}; it must be text, so put it in quotes")
    return str(raw)


def _vector(parameter: Parameter, raw: object, where: str) -> Vec3:
    items: Sequence[object] = raw if isinstance(raw, list | tuple) else [raw]
    if isinstance(raw, str) and (raw.strip().startswith("[") or raw.count(",") > 1):
        items = _split(raw, where)
    elif not isinstance(raw, list | tuple):
        items = [raw] * 3
    if len(items) != 3:
        raise InputError(
            f"{where} is {show(raw)}; give one number for all axes, or a list of three, "
            "each with a decimal point and no comma"
        )
    if set(parameter.choices) == {0.0, 1.0}:  # a mask may be written with true and false
        items = [int(item) if isinstance(item, bool) else item for item in items]
    x, y, z = (_number(parameter, item, where) for item in items)
    return (x, y, z)


def _split(text: str, where: str) -> list[str]:
    """Split a list that came as text, such as a launch argument's `[1, 2, 3]`."""
    if re.search(r",\s", text) and re.search(r"(?<![\d.])\d+,\d+(?![\d.])", text):
        raise InputError(
            f"{where} is {show(text)}, which may hold a decimal comma; write a point in a number, "
            "and a space after a comma between numbers"
        )
    return text.strip().removeprefix("[").removesuffix("]").split(",")
