"""JSON without duplicate keys or deep nesting."""

from __future__ import annotations

import json
import re
from pathlib import Path

from ..errors import InputError
from .decoding import MAX_NESTING, read_text
from .fields import show


def read_json(path: str | Path) -> object:
    """Return the file's data. NaN and Infinity pass, for the caller to judge."""

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        mapping: dict[str, object] = {}
        for key, value in pairs:
            if key in mapping:
                raise InputError(f"{path}: the key {show(key)} appears twice; remove one")
            mapping[key] = value
        return mapping

    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path} is empty; save it again")
    too_deep = InputError(f"{path} is nested more than {MAX_NESTING} deep; is it the right file?")
    try:
        data = json.loads(text, object_pairs_hook=unique, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: {_explain(error)}") from None
    except RecursionError:
        raise too_deep from None
    level = [data]
    for _ in range(MAX_NESTING):
        level = [child for parent in level for child in _children(parent)]
    if any(isinstance(value, dict | list) for value in level):
        raise too_deep
    return data


def _integer(digits: str) -> float:
    """Python refuses, or is slow, to make an integer of thousands of digits."""
    return int(digits) if len(digits) < 20 else float(digits)


def _children(value: object) -> list[object]:
    if isinstance(value, dict):
        return list(value.values())
    return value if isinstance(value, list) else []


def _explain(error: json.JSONDecodeError) -> str:
    if error.pos >= len(error.doc.rstrip()):
        return "the JSON is incomplete; save or copy the file again"
    if re.fullmatch(r"\d,\d", error.doc[error.pos - 2 : error.pos + 1]):
        return "a number has a decimal comma; write it with a point"
    found = show(error.doc[error.pos :].split("\n", 1)[0])
    return f"not valid JSON at {found} ({error.msg}); correct the line or save the file again"
