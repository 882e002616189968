"""What `sim`, `fly` and a launch do with the bag: the report, the learned gains and the figures."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..analysis.learned import write_learned_gains
from ..analysis.memo import remembering
from ..analysis.metrics import summarise
from ..analysis.settling import learning_span, unsafe
from ..analysis.verdict import flight_findings, warnings
from ..errors import InputError
from ..logs.batches import Batches
from ..logs.folders import BAG
from ..logs.reader import bag_flights
from ..logs.table import Flight
from ..missions.mission import AUTOTUNE
from ..report import write_report
from ..text.terminal import printable
from .debrief import GAINS, RESTORE, save_gains

_FIGURES = {
    "duration_s": "mission time, s",
    "position_rms_m": "position error RMS, m",
    "position_rms_second_half_m": "  in the second half",
    "position_max_m": "  at its largest",
    "yaw_rms_deg": "yaw error RMS, °",
    "rate_rms_rad_s": "body rate RMS, rad/s",
}


def not_flown(cause: str) -> dict[str, Any]:
    event = {"time_s": 0.0, "name": "not-flown", "detail": cause, "severity": "error"}
    figures = dict.fromkeys(_FIGURES)
    return {"completed": False, "crashed": False, **figures, "events": [event], "warnings": []}


def _is_worth_keeping(flight: Flight, summary: Mapping[str, Any]) -> bool:
    """A stored model is checked again in the next flight, but stored gains are not."""
    failed = summary["crashed"] or any(each["severity"] == "error" for each in summary["events"])
    if failed or not learning_span(flight):
        return False
    return bool(flight.parameters.get("adaptation.model.enabled")) or not unsafe(flight)


@remembering()
def conclude(
    folder: Path,
    as_json: bool,
    batches: Batches | None = None,
    more: Mapping[str, Any] | None = None,
) -> int:
    """Report on the bag in `folder`, with `more` in the JSON, and return the exit status."""
    files = {"bag": folder / BAG}
    try:
        flights = bag_flights(files["bag"], batches)
    except InputError as error:
        summary = not_flown(str(error))
    else:
        files["report"] = folder / "report.html"
        write_report(flights, files["report"])
        summary = summarise(flights[-1])
        summary = summary | {"warnings": warnings(flight_findings(flights[-1], summary))}
        if _is_worth_keeping(flights[-1], summary):
            files["gains"] = folder / "gains.yaml"
            write_learned_gains(flights[-1], files["gains"])
        if flights[-1].parameters.get("mission.source") == AUTOTUNE:
            if why_not := save_gains(flights[-1], folder):
                summary["warnings"].append(f"No gains for PX4: {why_not}")
            else:
                files |= {"px4_gains": folder / GAINS, "restore": folder / RESTORE}
    if as_json:
        paths = {name: str(path) for name, path in files.items()}
        print(json.dumps({**summary, **paths, **(more or {})}))
    outcome = (
        "crashed"
        if summary["crashed"]
        else "completed"
        if summary["completed"]
        else "not completed"
    )
    # The events are listed whole, and the first line tells how the flight ended.
    concerns = [text for text in summary["warnings"] if not text.startswith(("Events", "Flight"))]
    lines = [f"Flight {outcome}{', with warnings' * bool(concerns and summary['completed'])}."]
    lines += [f"  {text}" for text in concerns]
    lines += [
        f"  {event['name']} at {event['time_s']:.1f} s: {event['detail']}"
        for event in summary["events"]
        if event["severity"] != "info"
    ]
    lines += [
        f"  {text:<24}{summary[key]:8.3f}"
        for key, text in _FIGURES.items()
        if summary[key] is not None
    ]
    lines += [
        f"{name.capitalize().replace('Px4_', 'PX4 ')}: {path}" for name, path in files.items()
    ]
    print(*map(printable, lines), sep="\n", file=sys.stderr if as_json else sys.stdout)
    return 0 if summary["completed"] else 1
