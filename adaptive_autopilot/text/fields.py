"""Checks on the single fields of a file. `where` names the file and the field in each message."""

from __future__ import annotations

import difflib
import math
import re
import reprlib
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any

from ..errors import InputError

_NUMBER = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|nan|inf)", re.ASCII | re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*,\d+(e[-+]?\d+)?", re.IGNORECASE)
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60
_BRIEF.maxlevel = 2


def show(value: object) -> str:
    """Return a value as a message quotes it: short, and on one line."""
    if value is None:
        return "empty"
    if isinstance(value, bool):
        return str(value).lower()
    return _BRIEF.repr(value).replace("\n", " ")


def closest(word: object, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known word that `word` most likely misspells."""
    matches = difflib.get_close_matches(str(word)[:200].lower(), list(known), 1, cutoff)
    return matches[0] if matches else None


def suggest(word: object, known: Collection[str]) -> str:
    """Return a suggested fix for a word that is not one of `known`."""
    match = closest(word, known)
    return f"did you mean {match}?" if match else f"choose from {', '.join(known)}"


def as_number(
    raw: object,
    where: str,
    *,
    low: float | None = None,
    high: float | None = None,
    above: float | None = None,
) -> float:
    """Return a finite number, given as one or as text. Only `above` is an exclusive bound."""
    value = raw
    if isinstance(raw, str):
        text = raw.strip().replace("\N{MINUS SIGN}", "-")
        if _DECIMAL_COMMA.fullmatch(text):
            raise InputError(
                f"{where} is {show(raw)}; write numbers with a decimal point and no comma"
            )
        if _NUMBER.fullmatch(text):
            value = float(text)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{where} is {show(raw)}; it must be a number")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{where} is {number}; it must be a finite number")
    if above is not None and number <= above:
        raise InputError(f"{where} is {number:.12g}; it must be above {above:.12g}")
    if low is not None and number < low:
        raise InputError(f"{where} is {number:.12g}; it must be at least {low:.12g}")
    if high is not None and number > high:
        raise InputError(f"{where} is {number:.12g}; it must be at most {high:.12g}")
    return number


def check_format_version(document: Mapping[Any, Any], known: int, where: str) -> None:
    """Accept every version up to `known`. A file that states none has the first."""
    version = as_number(document.get("format_version", 1), f"{where}: format_version")
    if version not in range(1, known + 1):
        raise InputError(
            f"{where}: format_version is {version:g}, and this release reads up to {known}; "
            "correct it or upgrade the package"
        )


def as_list(raw: object, where: str, length: int | None = None) -> list[Any]:
    if not isinstance(raw, list) or length not in (None, len(raw)):
        wanted = "a list" if length is None else f"a list of {length} numbers"
        raise InputError(f"{where} is {show(raw)}; it must be {wanted}")
    return raw


def as_mapping(raw: object, where: str, keys: Collection[str] | None = None) -> dict[Any, Any]:
    """Return a mapping, which holds nothing but `keys` if they are given."""
    if not isinstance(raw, dict):
        raise InputError(f"{where} is {show(raw)}; it must hold names with values, as `name: 1`")
    for key in raw:
        if keys is not None and key not in keys:
            raise InputError(f"{where}: {show(key)} is not a known key; {suggest(key, keys)}")
    return raw
