"""File names for flights, whose own names may hold anything."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..logs.table import Flight


def file_stems(flights: Sequence[Flight]) -> list[str]:
    """Return a distinct, plain stem for each flight."""
    stems = [re.sub(r"[^\w.-]+", "_", f.name)[:50].strip("._-") or "flight" for f in flights]
    return stems if len(stems) == 1 else [f"{n}-{stem}" for n, stem in enumerate(stems, 1)]
