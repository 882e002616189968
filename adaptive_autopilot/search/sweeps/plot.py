"""A sweep as one picture: error and body rate side by side, since either alone can mislead."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .axes import SEED, Axis
from .table import Row, grouped, is_number

_PANELS = {
    "position_rms_second_half_m": "position error RMS, second half (m)",
    "rate_rms_rad_s": "body rate RMS, second half (rad/s)",
}
_MOST_LINES = 20


def write_plot(rows: Sequence[Row], axes: Sequence[Axis], is_grid: bool, path: Path) -> None:
    """A grid of two numbers is a map; anything else is drawn against the last axis."""
    axes = [axis for axis in axes if axis.name != SEED] or axes
    figure = Figure(figsize=(11, 4.5), constrained_layout=True)
    numeric = all(is_number(row[axis.name]) for axis in axes for row in rows)
    for panel, (key, title) in zip(figure.subplots(1, 2), _PANELS.items(), strict=True):
        panel.set_title(title, fontsize=10)
        panel.set_xlabel(axes[-1].name)
        if is_grid and numeric and len(axes) == 2:
            _map(panel, rows, axes, key)
        else:
            _lines(panel, rows, axes, key, is_grid)
    figure.suptitle("Mean over the seeds that completed; × marks a flight that did not", fontsize=9)
    figure.savefig(path, dpi=120)


def _text(value: object) -> str:
    """Keep matplotlib from reading a user's dollar signs as mathematics."""
    return str(value).replace("$", r"\$")


def _mean(rows: Sequence[Row], key: str) -> float:
    values = [row[key] for row in rows if row["completed"] and row[key]]
    return float(np.mean(values)) if values else np.nan


def _map(panel: Any, rows: Sequence[Row], axes: Sequence[Axis], key: str) -> None:
    ys, xs = (sorted({row[axis.name] for row in rows}) for axis in axes)
    image = np.full((len(ys), len(xs)), np.nan)
    for cell in grouped(rows, [axis.name for axis in axes]).values():
        y, x = ys.index(cell[0][axes[0].name]), xs.index(cell[0][axes[1].name])
        image[y, x] = _mean(cell, key)
        if not all(row["completed"] for row in cell):
            panel.plot(x, y, "x", color="crimson")
    if np.isfinite(image).any():
        shown = panel.imshow(image, origin="lower", aspect="auto", norm=LogNorm())
        bar = panel.figure.colorbar(shown, format="%.2g")
        bar.ax.yaxis.set_minor_formatter("{x:.2g}")
    panel.set_xticks(range(len(xs)), [f"{x:.3g}" for x in xs])
    panel.set_yticks(range(len(ys)), [f"{y:.3g}" for y in ys])
    panel.set_ylabel(axes[0].name)


def _lines(panel: Any, rows: Sequence[Row], axes: Sequence[Axis], key: str, is_grid: bool) -> None:
    name = axes[-1].name
    others = [axis.name for axis in axes[:-1] if is_grid or axis.span is None]
    numeric = all(is_number(row[name]) for row in rows)
    groups = grouped(rows, others)
    for number, (label, group) in enumerate(groups.items()):
        points = sorted(grouped(group, [name]).values(), key=lambda cell: cell[0][name])
        xs = [cell[0][name] if numeric else _text(cell[0][name]) for cell in points]
        style = "o-" if is_grid and numeric else "o"
        (line,) = panel.plot(
            xs, [_mean(cell, key) for cell in points], style, ms=3, label=_text(label)
        )
        failed = [
            x for x, cell in zip(xs, points, strict=True) if not all(r["completed"] for r in cell)
        ]
        height = [0.98 - 0.025 * (number % _MOST_LINES)] * len(failed)
        panel.plot(
            failed, height, "x", color=line.get_color(), transform=panel.get_xaxis_transform()
        )
    if axes[-1].log:
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter("{x:g}")
    panel.set_ylim(0, panel.get_ylim()[1] * 1.25)
    panel.grid(color="0.9")
    if others and len(groups) <= _MOST_LINES and key == "rate_rms_rad_s":
        panel.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
