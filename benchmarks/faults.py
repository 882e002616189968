"""Every fault at every level, over many seeds and times: python benchmarks/faults.py"""

from __future__ import annotations

import argparse
import math
import random
from dataclasses import dataclass

from joblib import Parallel, delayed

from adaptive_autopilot.control.cascade.signals import Reference
from adaptive_autopilot.control.maths.rotations import tilt_of
from adaptive_autopilot.messages import Event
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.missions.mission import Mission
from adaptive_autopilot.parameters.schema import LEVELS, SCHEMA
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.closed_loop import ClosedLoop
from adaptive_autopilot.sim.faults import FAULTS, USER_DIES

_NO_EVENT = ("identifier-dies", "pilot-engages", "yaw-reset", "gps-glitch")  # of the same name
_WATCH_S = 2.0  # the supervisor holds this long before it lands


def _circle(time_s: float) -> Reference:
    """3 m in radius and in height, at 2.4 m/s."""
    x, y = 3.0 * math.cos(0.8 * time_s), 3.0 * math.sin(0.8 * time_s)
    return Reference((x - 3.0, y, -3.0), (-0.8 * y, 0.8 * x, 0.0), (-0.64 * x, -0.64 * y, 0.0))


CIRCLE = Mission("external", (), external=True, script=_circle)


@dataclass
class Outcome:
    crashed: bool
    named: bool
    landed: bool
    height_lost_m: float
    tilt_deg: float


def fly(fault: str, level: str, seed: int, **extra: object) -> Outcome:
    """Inject the fault at a random moment of the default mission, from spool-up to the descent.

    The user's node dies on its way to a circle, or on it.
    """
    at = random.Random(seed).uniform(1.0, 40.0)
    values = {"level": level, "vehicle.seed": seed, "vehicle.faults": f"{fault}@{at:.3f}"}
    if fault == "mission-dies":  # or PX4 lands at once, and that would count as height lost
        values["safety.after_handover"] = "hold"
    mission, watch_s = load_mission("default"), _WATCH_S
    if fault == USER_DIES:
        mission, values = CIRCLE, values | {"mission.source": "external", "mission.duration_s": 45}
        watch_s += SCHEMA["external.timeout_s"].default
    settings = simulated(resolve(values, extra))
    heights, events, tilt = [], [], 0.0
    # The same flight without the fault tells what height the mission itself would have given up.
    for faults in (values["vehicle.faults"], ""):
        loop = ClosedLoop(mission, simulated(resolve(settings.values, {"vehicle.faults": faults})))
        armed_at, seen = None, []
        while not loop.finished():
            sent = loop.step()
            if armed_at is None and loop.vehicle.autopilot.commander.armed:
                armed_at = loop.vehicle.time
            since = -1.0 if armed_at is None else loop.vehicle.time - armed_at - at
            if 0.0 <= since <= watch_s:
                seen.append(-loop.vehicle.body.position[2])
                tilt = max(tilt, tilt_of(loop.vehicle.body.attitude) * bool(faults))
            if faults:
                events += [message.name for message in sent if isinstance(message, Event)]
                landed = loop.vehicle.finished()
            elif since > watch_s:
                break
        heights.append(seen)
    faulty, normal = heights
    lost = max(min(faulty[0], b) - a for a, b in zip(faulty, normal, strict=False))
    return Outcome("crashed" in events, fault in events, landed, max(lost, 0.0), math.degrees(tilt))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--airframe", default="x500")
    parser.add_argument("--only", choices=FAULTS)
    parser.add_argument("--offboard-loss-s", type=float, default=0.5, help="COM_OF_LOSS_T")
    args = parser.parse_args()
    values = {"vehicle.airframe": args.airframe, "px4.offboard_loss_s": args.offboard_loss_s}
    print("| fault |", " | ".join(LEVELS), "|\n|---|---|---|---|")
    for fault in [args.only] if args.only else (each for each in FAULTS if each not in _NO_EVENT):
        cells = []
        for level in LEVELS:
            outcomes = Parallel(n_jobs=-1)(
                delayed(fly)(fault, level, seed, **values) for seed in range(args.seeds)
            )
            cell = f"{max(outcome.height_lost_m for outcome in outcomes):.2f} m"
            if fault.startswith("link-"):
                cell += f", {max(outcome.tilt_deg for outcome in outcomes):.0f}°"
            for words, count in (
                ("crashed", sum(o.crashed for o in outcomes)),
                ("unnamed", sum(not o.named for o in outcomes)),
                ("did not land", sum(not o.landed for o in outcomes)),
            ):
                cell += f", **{count} {words}**" if count else ""
            cells.append(cell)
        print(f"| `{fault}` |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
