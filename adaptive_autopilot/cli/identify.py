"""Identify the aircraft from bags or ULogs, and design PX4's gains for it.

If the logs do not contain enough information, it says what to fly and exits with status 1.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from ..errors import InputError
from ..text.saving import save_text
from ..text.terminal import printable
from .results import aligned, check_targets, flown_parameters

_FILES = {
    "gains": "gains.params",
    "restore": "restore.params",
    "airframe": "airframe.yaml",
    "report": "report.html",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "logs",
        nargs="+",
        type=Path,
        metavar="LOG",
        help="bags or ULogs of one aircraft in its current configuration; give the newest last",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help=f"folder for {', '.join(_FILES.values())} (default: write no files)",
    )
    add(
        "--sharpness",
        type=float,
        default=0.0,
        metavar="X",
        help="how aggressive the target gains are, from -1 (gentle) to 1 (margins of only 45° and "
        "6 dB) (default: 0)",
    )
    add(
        "--px4-params",
        type=Path,
        metavar="FILE",
        help="PX4's parameters during the flight, for a real aircraft's bag or a ULog without them",
    )
    add("--overwrite", action="store_true", help="replace earlier results")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    from ..identify import page
    from ..identify.airframe_file import airframe_text
    from ..identify.designed import advice, designed_parameters
    from ..identify.estimate import identify
    from ..identify.evidence import CannotTell
    from ..identify.step import next_step
    from ..identify.values import refusal_values, result_values

    if not -1.0 <= args.sharpness <= 1.0:
        raise InputError(f"--sharpness is {args.sharpness:g}; it must be from -1 to 1")
    files = {key: args.out / name for key, name in _FILES.items()} if args.out else {}
    check_targets(files.values(), [*args.logs, *filter(None, [args.px4_params])], args.overwrite)
    try:
        found = identify(args.logs, flown_parameters(args.px4_params))
    except CannotTell as obstacle:
        print(printable(f"Not identified: {obstacle}"), file=sys.stderr)
        if args.json:
            print(json.dumps(refusal_values(str(obstacle))))
        return 1
    step = next_step(found, args.sharpness)
    export = designed_parameters(found, step, found.hover_thrust and found.hover_thrust.value)
    if files:
        subject = ", ".join(log.resolve().name for log in args.logs)
        texts = {
            "restore": export.restore_file() if export.flown else "",
            "gains": export.params_file() if export.changes else "",
            "airframe": airframe_text(found),
            "report": page.page(subject, found, step, export),
        }
        files = _written(files, texts)
    lines = [*aligned(page.model_rows(found)), *page.model_lines(found)]
    if step.responses["flown"]:
        lines += ["", *aligned(page.margin_rows(step)), *page.coverage_lines(found)]
    lines += ["", *(aligned(export.rows()) if export.changes else []), *advice(found, step)]
    lines += [f"{key.capitalize()}: {path}" for key, path in files.items()] or [
        "Pass --out DIR to save these results."
    ]
    print(*map(printable, lines), sep="\n", file=sys.stderr if args.json else sys.stdout)
    if args.json:
        paths = {"files": {key: str(path) for key, path in files.items()}}
        print(json.dumps(result_values(found, step, export) | paths))
    return 0


def _written(files: dict[str, Path], texts: dict[str, str]) -> dict[str, Path]:
    """Write each text that is not empty. Earlier gains must not pass for this result's."""
    for key, text in texts.items():
        if text:
            save_text(files[key], text)
    if not texts["gains"] and files["gains"].is_file():
        files["gains"].unlink()
    return {key: path for key, path in files.items() if texts[key]}
