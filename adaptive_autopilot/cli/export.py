"""Turn an adaptive flight into PX4 gains, as a QGroundControl .params file.

A second file restores the old gains. If the gains cannot be trusted, it writes nothing and exits
with status 1.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..text.saving import save_text
from ..text.terminal import printable
from .results import aligned, check_targets, flown_parameters

if TYPE_CHECKING:
    from ..logs.table import Flight


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", type=Path, metavar="LOG", help="the bag of an adaptive flight")
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="the PX4 parameter file to write (default: NAME.params, unless --gains is given)",
    )
    add(
        "--gains",
        type=Path,
        metavar="FILE.yaml",
        help="write what was learned as a ROS 2 parameter file, for the next flight's --params",
    )
    add(
        "--px4-params",
        type=Path,
        metavar="FILE",
        help="PX4's parameters during the flight, or its ULog; needed for a real aircraft's bag",
    )
    add(
        "--flight",
        type=int,
        metavar="N",
        help="which flight in the log to use (default: the last adaptive one)",
    )
    add("--allow-unsettled", action="store_true", help="export gains that have not settled")
    add("--overwrite", action="store_true", help="replace earlier results")
    add("--json", action="store_true", help="print the result as one JSON object")


def run(args: argparse.Namespace) -> int:
    from ..analysis.file_names import file_stems
    from ..analysis.learned import write_learned_gains
    from ..analysis.settling import unsafe, unsettled
    from ..identify.export import UnknownGains, px4_gains
    from ..identify.px4_parameters import Export

    flight = _adaptive_flight(args.log, args.flight)
    target = args.out or (None if args.gains else Path(f"{file_stems([flight])[0]}.params"))
    restore = target and target.parent / f"{target.stem}.restore.params"
    px4 = flown_parameters(args.px4_params or _saved_with(args.log))
    inputs = [args.log, *filter(None, [args.px4_params])]
    check_targets([target, restore, args.gains], inputs, args.overwrite)
    try:
        export = px4_gains(flight, px4)
    except UnknownGains as error:
        export = Export([], [str(error)], 0, "")
    hazards, moving = unsafe(flight), unsettled(flight)
    # A flight that starts from --gains goes on learning, so those need not have settled.
    refusals = hazards or (export.notes if target and not export.changes else [])
    refusals = refusals or (moving if target and not args.allow_unsettled else [])
    stream = sys.stderr if args.json else sys.stdout
    if refusals:
        cause, advice = "are not safe to keep" if hazards else "cannot be exported", ""
        if refusals is moving:
            cause, advice = "have not settled", f"; {_how_to_settle(flight)}"
        text = f"{flight.name}: the gains {cause}: {'; '.join(refusals)}{advice}"
        print(printable(text), file=sys.stderr)
    else:
        if args.gains:
            write_learned_gains(flight, args.gains)
            print(
                printable(f"To start the next flight from here, pass --params {args.gains}"),
                file=stream,
            )
        if target and restore:
            save_text(restore, export.restore_file())
            save_text(target, export.params_file())
            lines = [
                *aligned(export.rows()),
                *export.notes,
                *(f"Not settled: {m}." for m in moving),
                f"PX4 parameters: {target}",
                f"To restore the old gains: {restore}",
            ]
            print(*map(printable, lines), sep="\n", file=stream)
    if args.json:
        result = {
            "exported": not refusals,
            "refusals": refusals,
            "parameters": [] if refusals else [vars(change) for change in export.changes],
            "notes": export.notes,
            "restore": str(restore) if restore and not refusals else None,
        }
        print(json.dumps(result))
    return 1 if refusals else 0


def _saved_with(log: Path) -> Path | None:
    """An aircraft's launch saves PX4's parameters in the flight's folder."""
    from ..logs.folders import BAG, PX4_PARAMETERS

    saved = (log.parent if log.name == BAG else log) / PX4_PARAMETERS
    return saved if saved.is_file() else None


def _how_to_settle(flight: Flight) -> str:
    flown = flight.parameters
    if flown.get("adaptation.model.enabled") and flown.get("level") == "position":
        return "it cannot probe at level position, so fly at level rates"
    return "fly longer, or pass --allow-unsettled"


def _adaptive_flight(log: Path, number: int | None) -> Flight:
    from ..analysis.settling import learning_span
    from ..logs.reader import read_flights

    flights = read_flights(log)
    if number is not None:
        if not 1 <= number <= len(flights):
            raise InputError(f"{log}: --flight is {number}; it must be from 1 to {len(flights)}")
        flights = [flights[number - 1]]
    adaptive = [flight for flight in flights if learning_span(flight)]
    if not adaptive:
        raise InputError(
            f"{log}: nothing was learned here; give the bag of an adaptive flight, or use "
            "`identify` to get gains from a ULog"
        )
    if number is None and len({flight.parameters.get("px4.system_id") for flight in adaptive}) > 1:
        raise InputError(f"{log}: holds several vehicles; choose a flight with --flight")
    return adaptive[-1]
