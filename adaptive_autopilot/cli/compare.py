"""Run the paper's experiment: fixed and adaptive gains at each α_p, as a table and a report.

By default it flies the paper's cases with the paper's presets, at level torque, at 250 Hz and with
no link delay. One harder case follows, with the default link.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from ..parameters.schema import Value
from ..parameters.settings import Settings
from .options import add_flight_options, layers_from

# The paper simulated jMAVSim's quadrotor with Table I, and flew an X500 with Table II.
_SIMULATED, _FLOWN = ("paper", (1.0, 0.3)), ("paper_x500", (1.0, 0.5, 0.3))
_TABLES = {"jmavsim": _SIMULATED, "x500_real": _FLOWN, "x500": _FLOWN}
_PAPERS_AIRFRAMES = ("jmavsim", "x500_real")
_ON_BOARD: dict[str, Value] = {"vehicle.delay_ms": 0.0, "vehicle.odometry_hz": 250.0}
_HARDER = ("x500", 0.3)  # Gazebo's frame, across the default link at 100 Hz
_COLUMNS = {
    "duration_s": "time, s",
    "position_rms_m": "error, m",
    "position_rms_second_half_m": "2nd half, m",
    "yaw_rms_deg": "yaw, °",
    "rate_rms_rad_s": "rate, rad/s",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    defaults = {
        "--preset": "paper_x500 for an X500, otherwise paper",
        "--level": "torque",
        "--airframe": "the paper's",
        "--delay-ms": "0 in the paper's cases, otherwise 8",
    }
    add_flight_options(parser, ("--alpha-p", "--no-adapt"), defaults)
    parser.add_argument(
        "--alpha-p",
        dest="alphas",
        nargs="+",
        metavar="A",
        help="scale factors of the fixed gains (default: the paper's)",
    )


def run(args: argparse.Namespace) -> int:
    from joblib import Parallel, delayed

    from ..analysis.metrics import summarise
    from ..logs.folders import flight_folder
    from ..logs.reader import read_flights
    from ..parameters.values import coerce
    from ..report import write_report
    from ..settings.overrides import simulated
    from ..settings.resolve import resolve
    from ..settings.sources import checked_mission
    from ..sim.recording import record

    layers = layers_from(args)
    chosen = [str(layer["vehicle.airframe"]) for layer in layers if "vehicle.airframe" in layer]
    alphas = [coerce("alpha_p", text, "--alpha-p") for text in args.alphas or ()]
    pairs = [
        (airframe, alpha)
        for airframe in chosen[-1:] or _PAPERS_AIRFRAMES
        for alpha in dict.fromkeys(alphas or _TABLES.get(airframe, _SIMULATED)[1])
    ]
    harder = [] if chosen or alphas else [_HARDER]
    cases = []
    for airframe, alpha in pairs + harder:
        base = {"preset": _TABLES.get(airframe, _SIMULATED)[0], "level": "torque"}
        link = {} if chosen or (airframe, alpha) in harder else _ON_BOARD
        for adaptive in (False, True):
            case = {"vehicle.airframe": airframe, "alpha_p": alpha, "adaptation.enabled": adaptive}
            cases.append(simulated(resolve(base, link, *layers, case)))
    mission = checked_mission(cases[0], simulated=True)
    folder = flight_folder(args.out)
    labels = [_label(case) for case in cases]
    bags = [folder / "{airframe}_{alpha_p:g}_{gains}".format(**label) for label in labels]
    print(f"Flying {len(cases)} cases", file=sys.stderr)
    Parallel(n_jobs=-1)(
        delayed(record)(mission, case, bag.absolute())  # a reused worker may be in another folder
        for case, bag in zip(cases, bags, strict=True)
    )

    flights = [read_flights(bag)[0] for bag in bags]
    for flight, label in zip(flights, labels, strict=True):
        flight.name = "{airframe} α_p {alpha_p:g} {gains}".format(**label)
    write_report(flights, folder / "report.html")
    rows = [
        summarise(f) | label | {"bag": str(bag)}
        for f, label, bag in zip(flights, labels, bags, strict=True)
    ]
    stream = sys.stderr if args.json else sys.stdout
    print(f"{'':<28}", *(f"{title:>12}" for title in _COLUMNS.values()), file=stream)
    for number, (flight, row) in enumerate(zip(flights, rows, strict=True)):
        if number == 2 * len(pairs):
            print(f"Harder than the paper's, across a link of {row['link_ms']:g} ms:", file=stream)
        figures = (f"{'-':>12}" if row[key] is None else f"{row[key]:12.2f}" for key in _COLUMNS)
        outcome = "crashed" if row["crashed"] else "" if row["completed"] else "not completed"
        print(f"{flight.name:<28}", *figures, outcome, file=stream)
    print(f"Report: {folder / 'report.html'}", file=stream)
    if args.json:
        print(json.dumps({"flights": rows, "report": str(folder / "report.html")}))
    return 0


def _label(settings: Settings) -> dict[str, Any]:
    adaptive = settings.flag("adaptation.enabled")
    return {
        "airframe": Path(settings.text("vehicle.airframe")).stem,
        "alpha_p": settings.number("alpha_p"),
        "link_ms": settings.number("vehicle.delay_ms"),
        "adaptive": adaptive,
        "gains": "adaptive" if adaptive else "fixed",
    }
