"""A complete, validated set of parameter values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import cast

from ..control.maths.vectors import Vec3
from .schema import SCHEMA, Value


class Settings:
    """Read-only values by name, with one accessor for each type in the schema."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self.values = {name: values.get(name, entry.default) for name, entry in SCHEMA.items()}

    def flag(self, name: str) -> bool:
        return cast(bool, self.values[name])

    def integer(self, name: str) -> int:
        return cast(int, self.values[name])

    def number(self, name: str) -> float:
        return cast(float, self.values[name])

    def text(self, name: str) -> str:
        return cast(str, self.values[name])

    def vector(self, name: str) -> Vec3:
        return cast(Vec3, self.values[name])
