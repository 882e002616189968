"""After a flight of the mission `autotune`: the gains for PX4, and the file that restores the old.

The recorder runs this as a program, on a flight's folder. It prints why it saved no gains, if so.
"""

from __future__ import annotations

import os
import sys
from pathlib import Path

from ..analysis.memo import remembering
from ..analysis.settling import unsafe
from ..errors import InputError
from ..identify.export import px4_gains
from ..logs.folders import BAG, PX4_PARAMETERS
from ..logs.reader import bag_flights
from ..logs.table import Flight
from ..px4.parameter_files import read_px4_parameters
from ..report import write_report
from ..text.saving import save_text

GAINS, RESTORE = "gains.params", "restore.params"
_LONGEST_REASON = 1000  # a pipe holds it without a reader


def save_gains(flight: Flight, folder: Path) -> str:
    """Write both files, or return why not."""
    said = [each for each in flight.events if each.name in ("probing", "tuned", "not-tuned")]
    changed = [each.detail for each in flight.events if each.name == "px4-changed"]
    if reasons := changed or unsafe(flight):
        return reasons[0]
    if not said or said[-1].name == "probing":
        return "the tuning was not finished; stay in offboard until it is done"
    if said[-1].name == "not-tuned":
        return said[-1].detail
    saved = folder / PX4_PARAMETERS
    try:
        export = px4_gains(flight, read_px4_parameters(saved) if saved.is_file() else None)
        if not export.changes:
            return " ".join(export.notes)
        save_text(folder / RESTORE, export.restore_file())
        save_text(folder / GAINS, export.params_file())
    except InputError as error:
        return str(error)
    return ""


@remembering()
def main(folder: Path) -> int:
    os.nice(19)
    try:
        flights = bag_flights(folder / BAG)
        why_not = save_gains(flights[-1], folder)
        write_report(flights, folder / "report.html")
    except InputError as error:
        why_not = str(error)
    if why_not:
        print(why_not[:_LONGEST_REASON])
    return 1 if why_not else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
