"""Lay out the page."""

from __future__ import annotations

import base64
import json
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import numpy as np

from ..analysis.markup import Markup, style_sheet, tag
from ..analysis.memo import remembering
from ..analysis.metrics import summarise
from ..analysis.plots.details import detail_figures
from ..analysis.plots.model import Figure, Panel
from ..analysis.plots.overview import overview_figures
from ..analysis.plots.thinning import thin
from ..analysis.verdict import Summary, verdicts
from ..errors import InputError
from ..logs.table import Array, Flight
from .tables import figures_table, flight_label, flight_tables, remarks, verdict_card

_BUDGET = 1_200_000  # points on the page, at 5.3 bytes each and as much again for an own x
_MOST_POINTS = 8000  # in a trace; browsers slow down beyond
_FEWEST_POINTS = 64
_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; '
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:\">"
    '<link rel="icon" href="data:,">'
)
_MOST_CARDS_FIRST = 4  # more verdicts would push the table off the first screen
_HINT = (
    "Drag across a plot to zoom in time, and double-click to reset. Click a name in a legend to "
    "hide or show its trace."
)


@remembering()
def write_report(flights: Sequence[Flight], path: Path | str) -> None:
    """Write the page, replacing any file at `path`. Several flights are overlaid."""
    if not flights:
        raise InputError(f"{path}: a report needs at least one flight")
    summaries = [summarise(flight) for flight in flights]
    panels: list[Panel] = []
    single = len(flights) == 1
    subject = flights[0].name if single else f"{len(flights)} flights compared"
    cards = (
        verdict_card(flights[n], n, findings)
        for n, findings in enumerate(verdicts(flights, summaries))
    )
    # One flight's plots all share a time axis. Overlaid flights are shifted, so theirs is separate.
    overview = _figures(overview_figures(flights), "0" if single else "overlay", panels)
    tabs = (
        tag("button", flight_label(flight, n), data_flight=str(n), type="button")
        for n, flight in enumerate(flights)
    )
    answers = [
        tag("section", *cards, id="verdict"),
        tag("section", figures_table(flights, summaries), class_="card"),
    ]
    main = tag(
        "main",
        tag("header", tag("p", "Flight report", class_="muted"), tag("h1", subject)),
        *(answers if len(flights) <= _MOST_CARDS_FIRST else reversed(answers)),
        tag("h2", "Overview"),
        tag("p", _HINT, class_="muted"),
        *overview,
        tag("h2", "In detail"),
        "" if single else tag("nav", *tabs),
        *(_details(flight, summaries[n], n, panels) for n, flight in enumerate(flights)),
    )
    head = tag(
        "head", _HEAD, tag("title", f"{subject}: flight report"), tag("style", style_sheet())
    )
    body = tag(
        "body",
        main,
        tag("script", Markup(plot_data(panels)), id="plot-data", type="application/json"),
        tag(
            "script",
            Markup((files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")),
        ),
        tag("script", _asset("page.js")),
    )
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        page = "<!DOCTYPE html>" + tag("html", head, body, lang="en")
        Path(path).write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error


def _asset(name: str) -> Markup:
    return Markup(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _details(flight: Flight, summary: Summary, number: int, panels: list[Panel]) -> Markup:
    lines = [tag("li", line) for line in remarks(flight, summary)]
    facts = [tag("ul", *lines)] * bool(lines) + flight_tables(flight)
    return tag(
        "section",
        tag("div", *facts, class_="card") if facts else "",
        *_figures(detail_figures(flight), str(number), panels),
        data_flight=str(number),
    )


def _figures(figures: Sequence[Figure], time_axis: str, panels: list[Panel]) -> list[Markup]:
    """Return the figures' frames, and append their panels to `panels` for page.js to draw."""
    frames = []
    for figure in figures:
        if not figure.panels:
            line = f"{figure.title} cannot be shown: it needs {figure.needs}."
            frames.append(tag("p", line, class_="missing"))
            continue
        plots = [
            tag("div", class_="plot", data_panel=str(n), data_time_axis=time_axis)
            for n in range(len(panels), len(panels) + len(figure.panels))
        ]
        panels += figure.panels
        legend = (
            tag(
                "button",
                tag("i", class_=trace.style, style=f"color:{trace.colour}"),
                trace.name,
                type="button",
                data_trace=trace.name,
            )
            for trace in figure.legend()
        )
        caption = tag(
            "figcaption", tag("h3", figure.title), tag("p", figure.caption, class_="muted")
        )
        grid = tag("div", *plots, class_=f"grid columns-{figure.columns}")
        parts = (caption, tag("div", *legend, class_="legend"), grid)
        frames.append(tag("figure", *parts, class_="card", data_figure=figure.key))
    return frames


def plot_data(panels: Sequence[Panel]) -> str:
    """Return JSON that is safe inside a script element. Equal arrays are stored once."""
    lengths = np.array([len(trace.x) for panel in panels for trace in panel.traces])
    points = _MOST_POINTS
    while points > _FEWEST_POINTS and np.minimum(lengths, points).sum() > _BUDGET:
        points = int(0.9 * points)
    arrays: dict[bytes, int] = {}

    def stored(values: Array) -> int:
        with np.errstate(over="ignore"):
            return arrays.setdefault(values.astype("<f4").tobytes(), len(arrays))

    described = []
    for panel in panels:
        traces = []
        for trace in panel.traces:
            x, y = thin(panel, trace, points)
            look = {key: getattr(trace, key) for key in ("name", "colour", "style", "texts")}
            traces.append({"x": stored(x), "y": stored(y), **look})
        described.append(vars(panel) | {"traces": traces})
    encoded = [base64.b64encode(data).decode() for data in arrays]
    text = json.dumps({"panels": described, "arrays": encoded}, separators=(",", ":"))
    return text.replace("<", "\\u003c")
