"""Figures as data."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ...logs.table import Array

PALETTE = (
    "#1f6fc4",
    "#d9541e",
    "#1b9464",
    "#8a4fc7",
    "#c79500",
    "#d1478c",
    "#14a0b5",
    "#7a5230",
    "#6b8e00",
    "#33415c",
)
GREY = "#5b6573"
RED = "#c62828"


def colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


@dataclass(frozen=True)
class Trace:
    name: str
    """Traces of one name share an entry in their figure's legend."""
    x: Array
    y: Array
    colour: str
    style: Literal["line", "dashed", "band", "marks"] = "line"
    texts: tuple[str, ...] = ()
    """One for each point."""


@dataclass(frozen=True)
class Panel:
    label: str
    traces: list[Trace]
    x_label: str = "Time (s)"
    kind: Literal["time", "map", "spectrum", "plain"] = "time"
    """A map has equal scales; a spectrum is logarithmic; time panels zoom together."""
    rows: tuple[str, ...] = ()
    """Names for y = 0, 1, ... in place of numbers."""


@dataclass
class Figure:
    key: str
    title: str
    caption: str
    needs: str
    """What a log must hold for it, to tell the reader when the figure comes out empty."""
    panels: list[Panel] = field(default_factory=list)
    columns: int = 1

    def add(self, panel: Panel) -> None:
        """Keep the traces that hold a number, and the panel if any does."""
        panel.traces[:] = [trace for trace in panel.traces if np.isfinite(trace.y).any()]
        if panel.traces:
            self.panels.append(panel)

    def legend(self) -> list[Trace]:
        """Return the first trace of each name; bands are named on their axis instead."""
        first: dict[str, Trace] = {}
        for trace in (trace for panel in self.panels for trace in panel.traces):
            if trace.style != "band":
                first.setdefault(trace.name, trace)
        return list(first.values())
