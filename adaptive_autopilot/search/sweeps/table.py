"""A sweep's results as rows: the CSV file, and where along an axis flights begin to fail."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...analysis.csv_tables import safe_cells, write_csv
from .axes import SEED
from .flight import FIGURES, Case, Result

Row = dict[str, Any]

_OSCILLATING = 2.0  # times the calmest body rate among flights that differ only along the axis


def rows_of(flown: Sequence[tuple[Case, Result]]) -> list[Row]:
    """A value given for all three axes becomes that one number."""

    def plain(value: object) -> object:
        return value[0] if isinstance(value, list | tuple) else value

    return [{name: plain(value) for name, value in case.items()} | result for case, result in flown]


def varied(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row if name not in FIGURES))


def write_table(rows: Sequence[Row], path: Path) -> None:
    header = [*varied(rows), *FIGURES]
    write_csv(path, header, (safe_cells(row.get(name) for name in header) for row in rows))


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def grouped(rows: Sequence[Row], names: Sequence[str]) -> dict[str, list[Row]]:
    """Group by the values of `names`, under a label such as `scenario wind, alpha_p 0.3`."""
    groups = defaultdict(list)
    for row in rows:
        label = ", ".join(f"{name.removeprefix('vehicle.')} {row[name]}" for name in names)
        groups[label].append(row)
    return dict(groups)


def limits(rows: Sequence[Row], names: Sequence[str]) -> list[Row]:
    """For each setting of the other axes, return the last axis's lowest value that fails.

    A flight fails if it is not completed, or oscillates. That value is a delay margin, say, or
    the strength of a scenario that the vehicle cannot bear.
    """
    *others, axis = [name for name in names if name != SEED] or [SEED]
    if not all(is_number(row[axis]) for row in rows):
        return []
    found = []
    for label, group in grouped(rows, others).items():
        calmest = min(
            (row["rate_rms_rad_s"] or 0.0 for row in group if row["completed"]), default=0.0
        )
        failures = [
            (row[axis], row["problem"] or ("oscillates" if row["completed"] else "not completed"))
            for row in group
            if not row["completed"] or (row["rate_rms_rad_s"] or 0.0) > _OSCILLATING * calmest + 0.1
        ]
        value, cause = min(failures, default=(None, ""))
        found.append({"group": label, "axis": axis, "fails_at": value, "cause": cause})
    return found
