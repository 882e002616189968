"""Run a bag through the controller again, and compare the commands and gains.

With --set it shows what other parameters would have commanded, given the same measurements.
"""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from ..text.terminal import printable
from .options import values_set
from .results import refuse_ulog


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="a bag from sim, fly or a launch file")
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="override a recorded parameter of the loops; may be repeated",
    )
    add("--json", action="store_true", help="print one JSON object, with the last gains")


def run(args: argparse.Namespace) -> int:
    from ..analysis.replay import TOLERANCE, replay

    refuse_ulog(args.bag, "replay")
    changes = values_set(args.set)
    results = replay(args.bag, changes)
    for node, result in results.items():
        line = (
            f"{node}: {result.steps} steps; commands differ by at most "
            f"{result.command_difference:.3g}, gains by {result.gain_difference:.3g}"
        )
        if result.first_difference_s is not None:
            line += f", from {result.first_difference_s:.2f} s on"
        print(printable(line), file=sys.stderr if args.json else sys.stdout)
    same = all(max(r.command_difference, r.gain_difference) <= TOLERANCE for r in results.values())
    if law_changed := any(result.law_changed for result in results.values()):
        notice = (
            "The law has changed since this bag was flown, so the commands differ after lift-off."
        )
        print(notice, file=sys.stderr if args.json else sys.stdout)
    if args.json:
        print(json.dumps({"reproduced": same, "nodes": {n: asdict(r) for n, r in results.items()}}))
    return 0 if same or changes or law_changed else 1
