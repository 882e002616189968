"""One answer of the verdict."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

Tone = Literal["good", "plain", "warning", "bad"]
Summary = Mapping[str, Any]


class Finding(NamedTuple):
    topic: str
    tone: Tone
    text: str


def sentence(words: object) -> str:
    text = str(words)
    return f"{text[0].upper()}{text[1:]}."
