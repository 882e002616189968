"""The figures as files for a paper: a text column wide, with embedded fonts."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.figure
from matplotlib.lines import Line2D

from ...logs.table import Flight
from ..file_names import file_stems
from .details import detail_figures
from .model import Figure, Panel, Trace
from .overview import overview_figures
from .thinning import thin

_WIDTH_IN = 7.0
_POINTS = 3000
_LEGEND_COLUMNS = 3
_SETTINGS: dict[Any, Any] = {
    "font.family": "serif",
    "font.size": 8,
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
}
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 0.9},
    "dashed": {"linewidth": 0.8, "linestyle": "--"},
    "band": {"linewidth": 6, "solid_capstyle": "butt"},
    "marks": {"linestyle": "", "marker": "D", "markersize": 3},
}


def write_figures(flights: Sequence[Flight], folder: Path, suffix: str = "pdf") -> None:
    """Write the overlaid figures, then each flight's own, as `suffix` files (pdf, svg or png)."""
    folder.mkdir(parents=True, exist_ok=True)
    named = {figure.key: figure for figure in overview_figures(flights)}
    for flight, stem in zip(flights, file_stems(flights), strict=True):
        prefix = f"{stem}-" if len(flights) > 1 else ""
        named |= {prefix + figure.key: figure for figure in detail_figures(flight)}
    with matplotlib.rc_context(_SETTINGS):
        for name, figure in named.items():
            if figure.panels:
                _draw(figure).savefig(folder / f"{name}.{suffix}", dpi=300)


def _draw(figure: Figure) -> matplotlib.figure.Figure:
    panels = figure.panels
    columns = min(figure.columns, len(panels))
    rows = -(-len(panels) // columns)
    row_in = 2.8 if panels[0].kind == "map" else 1.9 if rows == 1 else 1.3
    entries = figure.legend()
    legend_in = 0.2 * -(-len(entries) // _LEGEND_COLUMNS) if len(entries) > 1 else 0.01
    size_in = (_WIDTH_IN, rows * row_in + legend_in + 0.3)
    canvas = matplotlib.figure.Figure(size_in, layout="constrained")
    grid = canvas.add_gridspec(rows + 1, columns, height_ratios=[legend_in, *[row_in] * rows])
    first_in_time = None
    for n, panel in enumerate(panels):
        in_time = panel.kind == "time"
        axes = canvas.add_subplot(grid[columns + n], sharex=first_in_time if in_time else None)
        if in_time and first_in_time is None:
            first_in_time = axes
        _draw_panel(axes, panel)
        if n >= len(panels) - columns:
            axes.set_xlabel(panel.x_label)
    if len(entries) > 1:
        strip = canvas.add_subplot(grid[0, :])
        strip.axis("off")
        handles = [Line2D([], [], **_look(trace)) for trace in entries]
        names = [_plain(trace.name) for trace in entries]
        legend = strip.legend(handles, names, loc="center", ncol=_LEGEND_COLUMNS, frameon=False)
        legend.set_in_layout(False)
    canvas.align_ylabels()
    return canvas


def _draw_panel(axes: Any, panel: Panel) -> None:
    for trace in panel.traces:
        axes.plot(*thin(panel, trace, _POINTS), **_look(trace))
    axes.set_ylabel(_plain(panel.label))
    if panel.kind == "map":
        axes.set_aspect("equal", adjustable="datalim")
    elif panel.kind == "spectrum":
        axes.set(xscale="log", yscale="log")
    if panel.rows:
        axes.set_yticks(range(len(panel.rows)), [_plain(row) for row in panel.rows])
        axes.set_ylim(len(panel.rows) - 0.5, -0.5)


def _look(trace: Trace) -> dict[str, Any]:
    return {"color": trace.colour, **_STYLES[trace.style]}


def _plain(text: str) -> str:
    """Keep matplotlib from reading a name as mathematics, or a leading _ as "no legend"."""
    printable = "".join(c if c.isprintable() else " " for c in text[:60]).replace("$", r"\$")
    return f" {printable}" if printable.startswith("_") else printable
