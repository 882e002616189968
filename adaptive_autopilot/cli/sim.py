"""Fly a mission with the built-in vehicle in one process, far faster than real time."""

from __future__ import annotations

import argparse
import json
import sys

from .options import add_flight_options, layers_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flight_options(parser)
    parser.add_argument(
        "--check",
        action="store_true",
        help="check the flight against the rules of `stress`; exit 1 for a violation or a crash",
    )


def run(args: argparse.Namespace) -> int:
    from ..launching.outcome import conclude, not_flown
    from ..logs.batches import Batches
    from ..logs.folders import BAG, flight_folder
    from ..search.stress.invariants import judge
    from ..settings.overrides import simulated
    from ..settings.resolve import resolve
    from ..settings.sources import checked_mission, save_settings
    from ..sim.closed_loop import ClosedLoop
    from ..sim.recording import record

    settings = resolve(*layers_from(args))
    mission = checked_mission(simulated(settings), simulated=True)
    ClosedLoop(mission, simulated(settings))  # bad input is refused before a folder is made
    for notice in mission.notices:
        print(notice, file=sys.stderr)
    found = judge(settings) if args.check else None
    broken, exempt = (found.violations, found.exempt) if found else ({}, {})
    verdict = {"violations": _listed(broken), "excused": _listed(exempt)} if found else {}
    status = 1
    if "exception" not in broken:
        folder = flight_folder(args.out)
        save_settings(settings, folder)
        batches = Batches()
        record(mission, simulated(settings), folder / BAG, batches)
        status = conclude(folder, args.json, batches, verdict)
    elif args.json:
        print(json.dumps(not_flown(broken["exception"]) | verdict))
    if not args.check:
        return status
    lines = [f"Violation of {name}: {seen}." for name, seen in broken.items()]
    lines += [f"Failed, as it does with the fixed gains: {seen}." for seen in exempt.values()]
    print(*lines or ["No violation."], sep="\n", file=sys.stderr if args.json else sys.stdout)
    return 1 if lines else 0


def _listed(found: dict[str, str]) -> list[dict[str, str]]:
    return [{"invariant": name, "detail": seen} for name, seen in found.items()]
