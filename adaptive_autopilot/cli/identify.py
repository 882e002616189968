"""Identify the aircraft from bags or ULogs, and design PX4's gains for it.

It refuses, with exit status 1 and what to fly instead, when the logs cannot tell.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..text.terminal import printable
from .results import aligned, check_targets

if TYPE_CHECKING:
    from ..analysis.identification.estimate import Identified
    from ..control.identification.model import Axis

_FILES = {"gains": "gains.params", "airframe": "airframe.yaml", "report": "report.html"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "logs",
        nargs="+",
        type=Path,
        metavar="LOG",
        help="bags or ULogs of one aircraft, as it is now",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help=f"for {', '.join(_FILES.values())} (default: none written)",
    )
    add(
        "--sharpness",
        type=float,
        default=0.0,
        metavar="X",
        help="from -1, gentle, to 1, which leaves 45° and 6 dB (default: 0)",
    )
    add(
        "--px4-params",
        type=Path,
        metavar="FILE",
        help="PX4's parameters, for a bag flown without them",
    )
    add("--overwrite", action="store_true", help="replace earlier results")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    from ..analysis.identification import page
    from ..analysis.identification.airframe_file import airframe_text
    from ..analysis.identification.designed import designed_parameters
    from ..analysis.identification.estimate import identify
    from ..analysis.identification.evidence import CannotTell
    from ..analysis.identification.loops import (
        designed_gains,
        flown_gains,
        margins_as_values,
        responses,
    )
    from ..settings.sources import user_layers

    if not -1.0 <= args.sharpness <= 1.0:
        raise InputError(f"--sharpness is {args.sharpness:g}; it must be from -1 to 1")
    files = {key: args.out / name for key, name in _FILES.items()} if args.out else {}
    check_targets(files.values(), args.logs, args.overwrite)
    px4 = dict(user_layers(args.px4_params, [], {})[0]) if args.px4_params else None
    try:
        found = identify(args.logs, px4)
        gains = designed_gains(found.aircraft, found.flown, args.sharpness)
    except CannotTell as obstacle:
        print(printable(f"Not identified: {obstacle}"), file=sys.stderr)
        if args.json:
            nothing = dict.fromkeys(("roll", "pitch", "yaw"))
            print(json.dumps({"identified": False, "reason": str(obstacle), **nothing}))
        return 1
    aircraft, flown = found.aircraft, found.flown
    tunes = {
        "flown": responses(aircraft, flown, flown_gains(flown), aircraft.hover_thrust),
        "designed": responses(aircraft, flown, gains, aircraft.hover_thrust),
    }
    export = designed_parameters(aircraft, flown, gains, tunes["designed"])
    if files:
        subject = ", ".join(log.resolve().name for log in args.logs)
        texts = (
            export.params_file(),
            airframe_text(found),
            page.page(subject, found, tunes, export),
        )
        args.out.mkdir(parents=True, exist_ok=True)
        for path, text in zip(files.values(), texts, strict=True):
            path.write_text(text, encoding="utf-8", errors="replace")
    lines = [*aligned(page.model_rows(found)), *page.translation_lines(found), ""]
    lines += [*aligned(page.margin_rows(tunes)), "", *aligned(export.rows()), export.notes[-1]]
    lines += [f"{key.capitalize()}: {path}" for key, path in files.items()] or [
        "Pass --out DIR to keep these."
    ]
    print(*map(printable, lines), sep="\n", file=sys.stderr if args.json else sys.stdout)
    if args.json:
        result = {
            "parameters": {change.name: change.after for change in export.changes},
            "margins": {name: margins_as_values(each) for name, each in tunes.items()},
            "files": {key: str(path) for key, path in files.items()},
        }
        print(json.dumps(_model_values(found) | result))
    return 0


def _axis_values(axis: Axis) -> dict[str, float]:
    return {
        "effectiveness": axis.effectiveness,
        "effectiveness_sd": axis.effectiveness_sd,
        "lag_s": axis.lag,
        "lag_s_sd": axis.lag_sd,
        "delay_s": axis.delay,
        "delay_s_sd": axis.delay_sd,
        "total_lag_s": axis.lag + axis.delay,
        "total_lag_s_sd": axis.total_lag_sd,
    }


def _model_values(found: Identified) -> dict[str, Any]:
    values: dict[str, Any] = {"identified": True, "reason": None}
    for name, axis, miss in zip(
        ("roll", "pitch", "yaw"), found.aircraft.axes(), found.held_out, strict=True
    ):
        values[name] = _axis_values(axis) | {"held_out_miss": miss}
    values["thrust"] = _axis_values(found.aircraft.thrust) if found.points[3] else None
    for name, measured in (("hover_thrust", found.hover_thrust), ("drag", found.drag)):
        values[name], values[f"{name}_sd"] = measured or (None, None)
    return values
