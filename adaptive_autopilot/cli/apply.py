"""Write gains to a disarmed PX4 over MAVLink, after showing them and asking.

It first saves the old values beside FILE. If a write fails it restores them, and --undo restores
them later. It exits with status 1 unless PX4 has the wanted values at the end.
"""

from __future__ import annotations

import argparse
import json
import math
import signal
import sys
from collections.abc import Mapping
from pathlib import Path

from ..errors import InputError
from ..text.terminal import printable
from .results import aligned

_INNER_FIRST = ("RATE_", "MC_", "_VEL_", "MPC_")  # a faster outer loop needs the inner one in place


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="gains.params, from autotune, export or identify")
    add(
        "--link",
        required=True,
        metavar="LINK",
        help="PX4's MAVLink link: serial:DEVICE[:BAUD], udpin:ADDRESS:PORT or udpout:ADDRESS:PORT",
    )
    add("--undo", action="store_true", help="restore the values that applying FILE replaced")
    add("--yes", action="store_true", help="do not ask")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    from ..px4.mavlink_links import is_link

    undo_file = args.file.with_name(f"{args.file.stem}.undo.params")
    if not is_link(args.link):
        raise InputError(f"--link is {args.link!r}; it must begin with serial:, udpin: or udpout:")
    if args.undo and not undo_file.is_file():
        raise InputError(f"{args.file} has not been applied from here, as there is no {undo_file}")
    wanted = _gains_in(undo_file if args.undo else args.file)
    if not (args.yes or sys.stdin.isatty()):
        raise InputError("there is no terminal in which to ask for consent; pass --yes")
    changes: dict[str, tuple[float, float]] = {}
    failure = _apply(args, wanted, undo_file, changes)
    done = f"PX4 has these values, and has saved them. To go back, add --undo. {_RESTART}"
    if args.undo or not changes:
        done = "PX4 has the old values again." if args.undo else "PX4 has these values already."
    print(printable(failure or done), file=sys.stderr if args.json or failure else sys.stdout)
    if args.json:
        rows = [{"name": name, "before": a, "after": b} for name, (a, b) in changes.items()]
        undo = str(undo_file) if undo_file.is_file() else None
        print(
            json.dumps(
                {
                    "applied": not failure,
                    "reason": failure or None,
                    "parameters": rows,
                    "undo": undo,
                }
            )
        )
    return 1 if failure else 0


_RESTART = "Restart any launch that is running, since it read the old ones."


def _apply(
    args: argparse.Namespace,
    wanted: Mapping[str, float],
    undo_file: Path,
    changes: dict[str, tuple[float, float]],
) -> str:
    """Fill in `changes`, and return why they were not all made."""
    from ..px4.mavlink_parameters import read_named
    from ..px4.mavlink_session import session
    from ..px4.mavlink_writing import Incomplete, is_same, write_all
    from ..px4.parameter_files import as_typed

    with session(args.link) as px4:
        if px4.is_armed():
            return "Nothing was written, because the vehicle is armed."
        old = {name: as_typed(value) for name, value in read_named(px4, wanted).items()}
        for name in sorted(wanted, key=_depth, reverse=args.undo):
            if not is_same(old[name], wanted[name]):
                changes[name] = (old[name], wanted[name])
        if not changes:
            return ""
        if not _agreed(args, px4.system, changes):
            return "Nothing was written."
        if not args.undo:
            _save_undo(undo_file, px4.system, old, wanted)
        for number in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.default_int_handler)
        try:
            write_all(px4, {name: after for name, (_, after) in changes.items()}, old)
        except Incomplete as error:
            if error.is_restored:
                return f"Not applied: {error}. PX4 has the same values as before."
            return (
                f"DO NOT FLY: {error}, so PX4 may have a mix of old and new gains. Disarm it, "
                f"check the link, and run this command with --undo, or load {undo_file} in "
                "QGroundControl."
            )
    return ""


def _depth(name: str) -> int:
    return next(n for n, part in enumerate(_INNER_FIRST) if part in name)


def _gains_in(path: Path) -> dict[str, float]:
    from ..identify.px4_parameters import GAIN_PARAMETERS
    from ..px4.parameter_files import read_px4_parameters

    values = read_px4_parameters(path)
    for name, value in values.items():
        if name not in (*GAIN_PARAMETERS, "MPC_THR_HOVER"):
            raise InputError(
                f"{path}: {name} is not a multicopter gain; load such a file in QGroundControl"
            )
        may_be_zero = name.endswith(("_I", "_D", "_FF", "_I_ACC", "_D_ACC"))
        if not (0.0 < value < 100.0 or (value == 0.0 and may_be_zero)) or math.isnan(value):
            raise InputError(f"{path}: {name} is {value:g}, with which no multicopter flies")
    return values


def _agreed(
    args: argparse.Namespace, system: int, changes: Mapping[str, tuple[float, float]]
) -> bool:
    rows = [[name, f"{before:.4g}", f"{after:.4g}"] for name, (before, after) in changes.items()]
    lines = aligned([["parameter", "now", "new"], *rows])
    if not args.undo and (other := _not_as_flown(args.file, changes)):
        lines.append(
            f"warning: {other} is not what it was in the flight. Is this the same aircraft?"
        )
    print(*lines, sep="\n", file=sys.stderr if args.json else sys.stdout, flush=True)
    if args.yes:
        return True
    print(
        f"Write these {len(changes)} values to system {system}? [y/N] ",
        end="",
        file=sys.stderr,
        flush=True,
    )
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _not_as_flown(path: Path, changes: Mapping[str, tuple[float, float]]) -> str:
    from ..px4.parameter_files import read_px4_parameters

    names = (f"{path.stem}.restore.params", *["restore.params"] * (path.stem == "gains"))
    restore = next((path.with_name(each) for each in names if path.with_name(each).is_file()), None)
    flown = read_px4_parameters(restore) if restore else {}
    differs = (
        n
        for n, (now, _) in changes.items()
        if not math.isclose(flown.get(n, now), now, rel_tol=1e-4)
    )
    return next(differs, "")


def _save_undo(path: Path, system: int, old: Mapping[str, float], new: Mapping[str, float]) -> None:
    """After an attempt that was cut short, PX4 has some new values already. The file from that
    attempt still knows the old ones.
    """
    from ..px4.mavlink_writing import is_same
    from ..px4.parameter_files import parameter_file_text
    from ..text.saving import save_text

    earlier = _gains_in(path) if path.is_file() else {}
    kept = {name: earlier[name] for name in earlier.keys() & old if is_same(old[name], new[name])}
    save_text(path, parameter_file_text("PX4's gains before `apply`", system, {**old, **kept}))
