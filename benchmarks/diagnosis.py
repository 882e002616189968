"""How often the report names the right fault: python benchmarks/diagnosis.py

Each drawn flight is written to a bag and read back, as a user's would be. Half of the aircraft are
healthy. Healthy and faulty ones alike meet wind, loads, a sagging battery and a slow link.
"""

from __future__ import annotations

import argparse
import math
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from flights import header, row
from joblib import Parallel, delayed

from adaptive_autopilot.analysis.faults import diagnose
from adaptive_autopilot.diagnosis.fault import CONSEQUENCES, Fault
from adaptive_autopilot.logs.batches import Batches
from adaptive_autopilot.logs.reader import bag_flights
from adaptive_autopilot.logs.table import Flight
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.settings.overrides import simulated
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.body import Body
from adaptive_autopilot.sim.population import airframe_of
from adaptive_autopilot.sim.recording import record
from adaptive_autopilot.sim.scenarios import WeakMotor, scenarios_of

HEALTHY, NOTHING, WRONG_MOTOR = "healthy", "nothing", "wrong motor"
_MOTOR = ("weak-motor", "motor-failure")


class Kind(NamedTuple):
    scenario: str
    strengths: tuple[float, float]
    right: tuple[str, ...]


KINDS = {
    "a motor loses 30 to 60%": Kind("weak-motor", (1.2, 2.4), _MOTOR),
    "a motor fails": Kind("weak-motor", (4.0, 4.0), _MOTOR),
    "an arm is twisted by 10 to 15° for each four rotors": Kind(
        "twisted-arm", (2.0, 3.0), ("yaw-imbalance",)
    ),
    "the centre of gravity is 21 to 35% of an arm off": Kind(
        "offset-centre", (1.5, 2.5), ("offset-centre",)
    ),
    "two motors of a quadrotor are swapped": Kind(
        "swapped-motors", (1.0, 1.0), ("flip-at-take-off",)
    ),
    "the heading is 45 to 120° off": Kind("heading-error", (0.75, 2.0), ("heading-error",)),
    "it hovers at 83 to 90% of full thrust": Kind("", (0.83, 0.9), ("low-thrust", "height-loss")),
}


def drawn(seed: int, number: int, scale: float = 1.0) -> tuple[str, Settings]:
    """`scale` weakens the fault."""
    dice = np.random.RandomState([seed, number])
    label = HEALTHY if number % 2 == 0 else list(KINDS)[number // 2 % len(KINDS)]
    kind = KINDS.get(label, Kind("nominal", (0.0, 0.0), ()))
    values: dict[str, Any] = {"vehicle.airframe": "random", "vehicle.tune": "cautious"}
    while True:
        values["vehicle.seed"] = int(dice.randint(1_000_000))
        frame = airframe_of(Settings(values))
        if frame.rotors == 4 or kind.scenario != "swapped-motors":
            break
    values |= {
        "mission.source": str(dice.choice(["default", "default", "hover", "figure-eight"])),
        "level": str(dice.choice(["rates", "rates", "rates", "torque"])),
        "adaptation.enabled": bool(dice.uniform() < 0.7),
        "alpha_p": dice.uniform(0.6, 1.0),
        "vehicle.delay_ms": float(dice.randint(5, 31)),
        "vehicle.estimator": str(dice.choice(["rtk", "rtk", "gps"])),
        "vehicle.battery_sag": dice.uniform(0.0, 0.06),
    }
    found = [f"sensor-bias:{dice.uniform(0.0, 1.5):.3g}"]
    if dice.uniform() < 0.5:
        found.append(f"wind:{dice.uniform(0.2, 1.0):.3g}")
    if dice.uniform() < 0.5 and kind.scenario:
        # A load is no fault while the aircraft still hovers at under 70% of full speed.
        share = min(
            dice.uniform(0.1, 0.45), (0.7 / frame.hover_speed()) ** frame.thrust_exponent - 1
        )
        loads = (f"payload:{share / 0.3:.3g}", f"slung-load:{min(share, 0.3) / 0.15:.3g}")
        load = str(dice.choice([*loads, f"{loads[0]}@15", f"payload-drop:{share / 0.3:.3g}@15"]))
        found += [load] * (share > 0.05)
    strength, onset_s = scale * dice.uniform(*kind.strengths), dice.uniform(10.0, 20.0)
    if not kind.scenario:
        values |= {"vehicle.hover_thrust": strength, "vehicle.battery_sag": 0.0}
    elif label != HEALTHY:
        strength *= frame.rotors / 4.0 if kind.scenario == "twisted-arm" else 1.0
        found.append(f"{kind.scenario}:{strength:.3g}" + f"@{onset_s:.3g}" * (kind.right == _MOTOR))
    return label, simulated(resolve(values | {"vehicle.disturbances": ",".join(found)}))


def flown(settings: Settings) -> Flight:
    with tempfile.TemporaryDirectory() as folder:
        bag, kept = Path(folder) / "bag", Batches()
        record(load_mission(settings.text("mission.source")), settings, bag, kept)
        return bag_flights(bag, kept)[0]


def is_that_motor(fault: Fault, settings: Settings) -> bool:
    """Whether the bad rotor is the nearest to the report's bearing that turns as it says."""
    body = Body(airframe_of(settings))
    (bad,) = (each.rotor for each in scenarios_of(settings, body) if isinstance(each, WeakMotor))
    said = math.radians(fault.evidence["bearing_deg"])
    closeness = [
        math.cos(math.atan2(-rotor.levers[0], rotor.levers[1]) - said)
        - 9.0 * (rotor.mix[2] * fault.evidence["anticlockwise"] < 0.0)
        for rotor in body.rotors
    ]
    return int(np.argmax(closeness)) == bad


def judged(label: str, settings: Settings, flight: Flight) -> tuple[str, str]:
    """Return the first cause in the report, and the first that was named in flight."""
    causes = diagnose(flight).causes()
    named = causes[0].name if causes else NOTHING
    if named in _MOTOR and label != HEALTHY and KINDS[label].right == _MOTOR:
        named = named if is_that_motor(causes[0], settings) else WRONG_MOTOR
    return named, next((each.name for each in flight.events if each.name in CONSEQUENCES), NOTHING)


def trial(seed: int, number: int, scale: float = 1.0) -> tuple[str, str, str]:
    label, settings = drawn(seed, number, scale)
    return (label, *judged(label, settings, flown(settings)))


def table(results: list[tuple[str, str, str]]) -> None:
    counts = Counter(each[:2] for each in results)
    names = [n for n in (*CONSEQUENCES, WRONG_MOTOR, NOTHING) if any(n == k for _, k in counts)]
    header("The first cause in the report", "the aircraft", *names, "right", "right in flight")
    for label in (HEALTHY, *KINDS):
        own = [each for each in results if each[0] == label]
        right = KINDS[label].right if label in KINDS else (NOTHING,)
        shares = (f"{np.mean([each[n] in right for each in own]):.1%}" for n in (1, 2))
        row((label, *(counts[label, name] or "" for name in names), *shares))
    faulty = [named in KINDS[label].right for label, named, _ in results if label != HEALTHY]
    print(f"\nOf {len(faulty)} faults, {sum(faulty)} were named as the first cause.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", type=float, default=1.0, help="weakens every fault")
    args = parser.parse_args()
    table(Parallel(-1)(delayed(trial)(args.seed, n, args.scale) for n in range(args.flights)))


if __name__ == "__main__":
    main()
