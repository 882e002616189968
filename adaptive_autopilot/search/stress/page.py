"""The report of a search: each kind of violation, with a plot of its smallest case."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np

from ...analysis.markup import Markup, style_sheet, table, tag
from ...parameters.schema import Value
from ...settings.resolve import resolve
from ...sim.monitor import Monitor
from .invariants import HARD, SOFT, Judgement, judge

_MOST_LISTED = 20
_AFTER_THE_END = 1.25  # the twin is shown this much longer than a flight that ends early
_STYLE = """
img { max-width: 100%; margin-top: 10px; }
td { vertical-align: top; }
td b { color: #c62828; }
details td:first-child { width: 30%; }
code { display: block; padding: 6px 10px; background: var(--paper); user-select: all; }
code span { display: inline-block; }
.card > code { margin-top: 8px; }
"""
_TWIN = "A flight's twin is the same flight with adaptation off."
_UNFLYABLE = (
    "These flights hit the ground or flew away, and so did their twins, no later. They are not "
    "violations, because the fixed gains cannot fly the aircraft over that link. If you gave your "
    "own airframe and gains, look at each of them."
)


def write_page(
    path: Path,
    held: Mapping[str, Value],
    headline: str,
    violations: Sequence[Mapping[str, Any]],
    unflyable: Sequence[str],
) -> None:
    """Each violation has its `invariant`, `detail`, `command` and `values`, the smallest first.

    `unflyable` holds the commands of the flights whose tune cannot fly the aircraft.
    """
    rules = HARD | SOFT
    kinds = {name: [each for each in violations if each["invariant"] == name] for name in rules}
    rows = (
        (
            tag("b", name) if found else name,
            "hard" if name in HARD else "soft",
            rules[name],
            tag("b", str(len(found))) if found else "0",
        )
        for name, found in kinds.items()
    )
    overview = table(("invariant", "kind", "rule", "violations"), rows)
    body = [
        tag("header", tag("p", "Stress report", class_="muted"), tag("h1", headline)),
        tag("section", overview, tag("p", _TWIN, class_="muted"), class_="card"),
    ]
    for name, found in kinds.items():
        if found:
            body += [tag("h2", f"{name}: {len(found)}"), _kind(held, rules[name], found)]
    if unflyable:
        listed = map(_command, unflyable[:_MOST_LISTED])
        body += [
            tag("h2", f"Tunes that cannot fly the aircraft: {len(unflyable)}"),
            tag("section", tag("p", _UNFLYABLE), *listed, _rest(len(unflyable)), class_="card"),
        ]
    style = style_sheet() + _STYLE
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
    judged = judge(resolve(smallest["values"], held))
    picture = base64.b64encode(_plot(judged)).decode()
    parts = [
        tag("p", tag("b", "The rule: "), rule),
        tag("p", tag("b", "The simplest case: "), f"{smallest['detail']}."),
        _command(smallest["command"]),
        tag("img", src=f"data:image/png;base64,{picture}", alt="Height, error and body rate"),
    ]
    if events := [f"{each['name']} at {each['time_s']:.1f} s" for each in _warnings(judged)]:
        parts.append(tag("p", f"The grey lines are events: {', '.join(events)}.", class_="muted"))
    if others:
        rows = ((each["detail"], _command(each["command"])) for each in others)
        listed = table(("what was seen", "command"), rows)
        summary = tag("summary", f"Other cases: {len(found) - 1}")
        parts.append(tag("details", summary, listed, _rest(len(found) - 1)))
    return tag("section", *parts, class_="card")


def _command(command: str) -> Markup:
    """A browser would break the line between a flag's two hyphens, unless each word is a box."""
    return tag("code", Markup(" ".join(tag("span", word) for word in command.split(" "))))


def _rest(number: int) -> Markup:
    text = f"These are the first {_MOST_LISTED}; stress.json holds all {number}."
    return tag("p", text, class_="muted") if number > _MOST_LISTED else Markup()


def _warnings(found: Judgement) -> list[dict[str, Any]]:
    return [each for each in found.flights[0].trace.events if each["severity"] != "info"]


def _plot(found: Judgement) -> bytes:
    figure = matplotlib.figure.Figure(figsize=(11.0, 6.0), layout="constrained")
    axes = figure.subplots(3, 1, sharex=True)
    if found.twin is not found.flights[0]:
        _draw(axes, found.twin, "its twin, with adaptation off", "tab:blue")
    for number, flight in enumerate(found.flights):
        label = f"flight {number + 1}" if len(found.flights) > 1 else "this flight"
        _draw(axes, flight, label, ("tab:red", "tab:orange")[number % 2])
    for event in _warnings(found):
        for each in axes:
            each.axvline(event["time_s"], color="0.6", linewidth=0.6)
    ends = [each.heights[-2] - each.began_s for each in found.flights if each.heights]
    axes[0].set_xlim(0.0, min(_AFTER_THE_END * max(ends, default=1.0), axes[0].get_xlim()[1]))
    labels = ("height, m", "position error, m", "roll and pitch rate, rad/s")
    for each, label in zip(axes, labels, strict=True):
        each.set_ylabel(label)
        each.grid(color="0.92")
    axes[0].legend(loc="lower left", bbox_to_anchor=(0.0, 1.0), ncol=3, frameon=False)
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
