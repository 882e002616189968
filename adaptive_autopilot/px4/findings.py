"""One line of what `check` says, about the link or about one of PX4's parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Severity = Literal["ok", "warning", "error"]


@dataclass(frozen=True)
class Finding:
    name: str
    """The part of the link, or the PX4 parameter."""
    severity: Severity
    cause: str
    fix: str
    """How to fix the problem; empty when the finding is `ok`."""
