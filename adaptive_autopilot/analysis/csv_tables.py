"""The flight tables as CSV files that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from ..logs.table import Flight, FlightEvent
from .file_names import file_stems
from .metrics import summarise

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@]")
_LISTS = ("window_s", "oscillations", "step_responses", "events", "notes")
_BLOCK_ROWS = 4096


def write_tables(flights: Sequence[Flight], folder: Path) -> None:
    """Write summary.csv, and each flight's samples, events and gains."""
    folder.mkdir(parents=True, exist_ok=True)
    summaries = [summarise(flight) for flight in flights]
    keys = [key for key in summaries[0] if key not in _LISTS]
    write_csv(folder / "summary.csv", keys, (safe_cells(s[key] for key in keys) for s in summaries))
    for flight, stem in zip(flights, file_stems(flights), strict=True):
        write_csv(folder / f"{stem}-samples.csv", _sample_header(flight), _sample_rows(flight))
        write_csv(
            folder / f"{stem}-events.csv", FlightEvent._fields, map(safe_cells, flight.events)
        )
        if flight.gains:
            write_csv(folder / f"{stem}-gains.csv", ("gain", "time_s", "value"), _gain_rows(flight))


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    # The byte-order mark makes Excel read UTF-8.
    with path.open("w", newline="", encoding="utf-8-sig", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)


def safe_cells(cells: Iterable[object]) -> list[object]:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    texts = (cell.replace("\0", "") if isinstance(cell, str) else cell for cell in cells)
    return [f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in texts]


def _numbers(values: Iterable[float]) -> list[str]:
    return [f"{value:.9g}" if value == value else "" for value in values]


def _sample_header(flight: Flight) -> list[str]:
    header = ["time_s", "tracked"]
    for name, values in flight.columns.items():
        if values.ndim == 1:
            header.append(name)
        else:
            parts = range(1, values.shape[1] + 1) if name == "motors" else "xyz"
            header += [f"{name}.{part}" for part in parts]
    return header


def _sample_rows(flight: Flight) -> Iterator[list[str]]:
    columns = (flight.time_s, flight.tracked, *flight.columns.values())
    for start in range(0, len(flight.time_s), _BLOCK_ROWS):
        block = np.column_stack([values[start : start + _BLOCK_ROWS] for values in columns])
        yield from map(_numbers, block.tolist())


def _gain_rows(flight: Flight) -> Iterator[list[object]]:
    for name, series in flight.gains.items():
        label = safe_cells([name])
        yield from ([*label, *_numbers(pair)] for pair in np.column_stack(series).tolist())
