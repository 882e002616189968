"""The report of a search: each kind of violation, with a plot of its smallest case."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np

from ...parameters.schema import Value
from ...settings.resolve import resolve
from ...sim.monitor import Monitor
from ..report.markup import Markup, table, tag
from .invariants import HARD, SOFT, judge

_MOST_LISTED = 20
_STYLE = "img { max-width: 100%; } code { overflow-wrap: anywhere; } td { vertical-align: top; }"


def write_page(
    path: Path, held: Mapping[str, Value], headline: str, violations: Sequence[Mapping[str, Any]]
) -> None:
    """Each violation has its `invariant`, `detail`, `command` and `values`, the smallest first."""
    rules = HARD | SOFT
    kinds = {name: [each for each in violations if each["invariant"] == name] for name in rules}
    rows = (
        (name, "hard" if name in HARD else "soft", rules[name], str(len(found)))
        for name, found in kinds.items()
    )
    body = [
        tag("header", tag("p", "Stress report", class_="muted"), tag("h1", headline)),
        tag("section", table(("invariant", "kind", "rule", "violations"), rows), class_="card"),
    ]
    for name, found in kinds.items():
        if found:
            body += [tag("h2", f"{name}: {len(found)}"), _kind(held, rules[name], found)]
    style = (files("adaptive_autopilot.analysis.report") / "page.css").read_text() + _STYLE
    head = tag(
        "head",
        Markup('<meta charset="utf-8">'),
        tag("title", headline),
        tag("style", Markup(style)),
    )
    page = tag("html", head, tag("body", tag("main", *body)), lang="en")
    path.write_text(f"<!doctype html>{page}", encoding="utf-8")


def _kind(held: Mapping[str, Value], rule: str, found: Sequence[Mapping[str, Any]]) -> Markup:
    smallest, others = found[0], found[1 : _MOST_LISTED + 1]
    picture = base64.b64encode(_plot(held, smallest["values"])).decode()
    parts = [
        tag("p", f"{rule} In the smallest case: {smallest['detail']}."),
        tag("p", tag("code", smallest["command"])),
        tag("img", src=f"data:image/png;base64,{picture}", alt="Height, error and body rate"),
    ]
    if others:
        rows = ((each["detail"], tag("code", each["command"])) for each in others)
        summary = tag("summary", f"The next {len(others)} of {len(found) - 1} other cases")
        parts.append(tag("details", summary, table(("what was seen", "command"), rows)))
    return tag("section", *parts, class_="card")


def _plot(held: Mapping[str, Value], values: Mapping[str, Value]) -> bytes:
    found = judge(resolve(values, held))
    figure = matplotlib.figure.Figure(figsize=(11.0, 6.0), layout="constrained")
    axes = figure.subplots(3, 1, sharex=True)
    for number, flight in enumerate(found.flights):
        label = f"flight {number + 1}" if len(found.flights) > 1 else "this flight"
        _draw(axes, flight, label, ("tab:red", "tab:orange")[number % 2])
    if found.twin is not found.flights[0]:
        _draw(axes, found.twin, "adaptation off", "tab:blue")
    for event in found.flights[0].trace.events:
        if event["severity"] != "info":
            for each in axes:
                each.axvline(event["time_s"], color="0.6", linewidth=0.6)
            where = {"xycoords": ("data", "axes fraction"), "rotation": 90, "ha": "right"}
            axes[0].annotate(event["name"], (event["time_s"], 0.03), fontsize=8, **where)
    labels = ("height, m", "position error, m", "roll and pitch rate, rad/s")
    for each, label in zip(axes, labels, strict=True):
        each.set_ylabel(label)
        each.grid(color="0.92")
    axes[0].legend(loc="upper right")
    axes[-1].set_xlabel("time, s")
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=100)
    return data.getvalue()


def _draw(axes: Any, flight: Monitor, label: str, colour: str) -> None:
    heights, rows = np.array(flight.heights).reshape(-1, 2), flight.trace.rows()
    time_s, style = rows[:, 0] - flight.began_s, {"color": colour, "linewidth": 0.9}
    axes[0].plot(heights[:, 0] - flight.began_s, heights[:, 1], label=label, **style)
    axes[1].plot(time_s, np.linalg.norm(rows[:, 1:4], axis=1), **style)
    axes[2].plot(time_s, np.linalg.norm(rows[:, 5:], axis=1), alpha=0.7, **style)
