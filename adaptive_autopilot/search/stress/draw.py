"""One seed decides a whole flight: the aircraft, its tune, the mission, and all that goes wrong.

Numbers are rounded, so that a command can hold them exactly.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from ...control.maths.vectors import GRAVITY
from ...errors import InputError
from ...missions.mission import AUTOTUNE, EXTERNAL
from ...parameters.schema import SCHEMA, SETPOINT_PATTERNS, Value
from ...parameters.settings import Settings
from ...settings.resolve import resolve
from ...sim.faults import PILOT_ENGAGES, USER_DIES, entries
from ...sim.population import OWN, RANDOM, airframe_of

Values = dict[str, Value]
_Choice = TypeVar("_Choice")

_MEASURED_FRAMES = ("crazyflie", "racer", "x500_real", "large_quad", "neo11")
_SPARE_THRUST = 1.2  # over the weight, that the weakest rotor keeps in the worst case
_ATTEMPTS = 50
_FIRST_FAULT_S = 2.0
_LAST_FAULT_S = 45.0
_STALLS = ("position-loop-stalls", "attitude-loop-stalls", "mission-stalls", "companion-stalls")
_ENDINGS = (
    "position-loop-dies",
    "attitude-loop-dies",
    "mission-dies",
    "pilot-takeover",
    "nan-state",
)
# At level torque these freeze the motors, and nothing on the companion can help.
_FREEZING = ("link-gap", "link-loss", "companion-stalls")
# A value that the user gives holds these too.
_HELD_WITH = {
    "gains.": ("vehicle.tune", "alpha_p"),
    "model.": ("vehicle.stored_model",),
    "hover_thrust": ("vehicle.hover_thrust",),
    "vehicle.airframe": ("vehicle.hover_thrust",),
    "vehicle.scenario": ("vehicle.disturbances",),
    "mission.speed_m_s": ("mission.acceleration_m_s2", "mission.jerk_m_s3"),
}


class _Dice:
    def __init__(self, *seed: int) -> None:
        # numpy keeps RandomState's sequence the same in every version.
        self._source = np.random.RandomState(seed)

    def chance(self, share: float) -> bool:
        return bool(self._source.random_sample() < share)

    def between(self, low: float, high: float) -> float:
        return _rounded(self._source.uniform(low, high))

    def spread(self, low: float, high: float) -> float:
        """Return a number whose logarithm is uniform."""
        return _rounded(math.exp(self._source.uniform(math.log(low), math.log(high))))

    def whole(self, below: int) -> int:
        return int(self._source.randint(below))

    def one_of(self, choices: Sequence[_Choice]) -> _Choice:
        return choices[self.whole(len(choices))]


def draw(held: Mapping[str, Value], seed: int, flight: int) -> Values:
    """Return what flight number `flight` adds to the values that the user holds."""
    dice, problem = _Dice(seed, flight), InputError()
    parts = [(dice, part) for part in (_aircraft, _mission, _link, _disturbances, _faults)]
    parts += [(_Dice(seed, flight, 1), _surroundings), (_Dice(seed, flight, 2), _history)]
    fixed = set(held)
    if not fixed & {"mission.source", "vehicle.faults"}:
        parts.append((_Dice(seed, flight, 3), _autotune))
    for prefix, names in _HELD_WITH.items():
        if any(name.startswith(prefix) for name in held):
            fixed.update(names)
    for _ in range(_ATTEMPTS):
        drawn: Values = {}
        for source, part in parts:
            more = part(source, Settings({**drawn, **held}))
            drawn |= {name: value for name, value in more.items() if name not in fixed}
        try:
            resolve(drawn, held)
        except InputError as error:  # such as a speed above the user's limit
            problem = error
        else:
            return {name: value for name, value in drawn.items() if value != SCHEMA[name].default}
    raise problem


def _rounded(number: float) -> float:
    return float(f"{number:.3g}")


def _aircraft(dice: _Dice, _: Settings) -> Values:
    values: Values = {
        "vehicle.seed": dice.whole(1_000_000),
        "vehicle.airframe": RANDOM if dice.chance(0.85) else dice.one_of(_MEASURED_FRAMES),
        "vehicle.tune": "cautious" if dice.chance(0.8) else "px4",
        "vehicle.estimator": "gps" if dice.chance(0.2) else "rtk",
        "vehicle.tipping": dice.chance(0.5),
    }
    if dice.chance(0.5):
        values["vehicle.hover_thrust"] = dice.between(0.15, 0.75)
    if dice.chance(0.35):
        values["alpha_p"] = dice.spread(0.3, 1.5)
    if dice.chance(0.25):
        values["vehicle.resonance_hz"] = dice.spread(8.0, 40.0)
        values["vehicle.resonance_gain"] = dice.one_of((-1.0, 1.0)) * dice.between(0.05, 0.5)
    if dice.chance(0.3):
        values["vehicle.battery_sag"] = dice.between(0.03, 0.15)
        values["vehicle.battery_minutes"] = dice.between(5.0, 30.0)
    if dice.chance(0.25):
        values["vehicle.stored_model"] = OWN if dice.chance(0.4) else dice.one_of(_MEASURED_FRAMES)
    return values


def _mission(dice: _Dice, _: Settings) -> Values:
    values: Values = {
        "mission.source": dice.one_of(
            ("default", "default", "default", "hover", "figure-eight", EXTERNAL, EXTERNAL)
        ),
        "level": dice.one_of(("rates", "rates", "rates", "torque", "position")),
        "safety.after_handover": "hold" if dice.chance(0.25) else "land",
        "vehicle.flights": 2 if dice.chance(0.1) else 1,
    }
    if dice.chance(0.3):
        speed = values["mission.speed_m_s"] = dice.between(1.0, 6.0)
        values["mission.acceleration_m_s2"] = _rounded(speed * dice.between(0.7, 1.2))
        values["mission.jerk_m_s3"] = _rounded(speed * dice.between(1.0, 3.0))
    return values


def _link(dice: _Dice, so_far: Settings) -> Values:
    values: Values = {"vehicle.delay_ms": float(dice.whole(121 if dice.chance(0.5) else 31))}
    if dice.chance(0.3):
        values["vehicle.jitter_ms"] = dice.between(1.0, 10.0)
    if dice.chance(0.25):
        values["vehicle.packet_loss"] = dice.between(0.01, 0.2)
    if dice.chance(0.15):
        values["vehicle.odometry_hz"] = 50.0
    if so_far.text("mission.source") == EXTERNAL:
        values["vehicle.setpoints"] = dice.one_of(SETPOINT_PATTERNS)
    return values


def _disturbances(dice: _Dice, so_far: Settings) -> Values:
    """A load or damage is never more than the rotors can carry."""
    frame, found = airframe_of(so_far), []
    voltage = 1.0 - so_far.number("vehicle.battery_sag")
    lift = frame.rotors * frame.rotor_thrust_n * voltage**frame.thrust_exponent
    room = lift / (frame.mass_kg * GRAVITY * _SPARE_THRUST)
    if dice.chance(0.15) and room > 1.1:
        lost = min(dice.between(0.05, 0.3), 1.0 - 1.0 / room)
        found.append(f"chipped-prop:{_rounded(lost / 0.25):g}@{dice.between(5.0, 35.0):g}")
        room *= 1.0 - lost
    if dice.chance(0.45) and room > 1.1:
        # A payload is off centre, so one rotor carries 1.5 times its share of it.
        share = min(dice.spread(0.1, 1.5), (room - 1.0) / 1.5)
        name = dice.one_of(("payload", "payload-drop", "slung-load"))
        strength = min(share, 0.6) / 0.15 if name == "slung-load" else share / 0.3
        later = name == "payload-drop" or (name == "payload" and dice.chance(0.6))
        onset = f"@{dice.between(8.0, 35.0):g}" if later else ""
        found.append(f"{name}:{_rounded(strength):g}{onset}")
    if dice.chance(0.35):
        found.append(f"wind:{dice.between(0.2, 1.2):g}")
    return {"vehicle.disturbances": ",".join(found)}


def _faults(dice: _Dice, so_far: Settings) -> Values:
    faults: list[tuple[str, str]] = []
    values: Values = {}
    if dice.chance(0.35):
        timeout = so_far.number("safety.loop_timeout_s")
        for _ in range(1 + dice.whole(3)):
            # Nodes come to disagree when a stall is about as long as one of their timeouts.
            near = _rounded(dice.one_of((1.0, 4.0, 5.0)) * timeout * dice.between(0.85, 1.1))
            length = near if dice.chance(0.5) else dice.spread(0.02, 1.5)
            faults.append((dice.one_of(_STALLS), f"+{length:g}"))
        values["vehicle.skew_ms"] = float(dice.whole(101) - 50)
    for name, share in (("estimator-reset", 0.15), ("link-gap", 0.08), ("clock-jump", 0.08)):
        if dice.chance(share):
            faults.append((name, ""))
    if dice.chance(0.15):
        scripted = so_far.text("vehicle.setpoints") != "none"
        faults.append((dice.one_of((*_ENDINGS, "link-loss", *[USER_DIES] * 3 * scripted)), ""))
    values["vehicle.faults"] = ",".join(
        f"{name}@{dice.between(_FIRST_FAULT_S, _LAST_FAULT_S):g}{length}"
        for name, length in faults
        if name not in _FREEZING or so_far.text("level") != "torque"
    )
    return values


def _surroundings(dice: _Dice, so_far: Settings) -> Values:
    """Unlike a load, a bad motor may be more than the aircraft can survive."""
    found = entries(so_far.text("vehicle.disturbances"))
    if dice.chance(0.08):
        strength = 4.0 if dice.chance(0.25) else dice.between(0.3, 1.6)
        found.append(f"weak-motor:{strength:g}@{dice.between(0.0, _LAST_FAULT_S):g}")
    for name, share in (("sensor-bias", 0.3), ("ground-effect", 0.5), ("slope", 0.2)):
        if dice.chance(share):
            found.append(f"{name}:{dice.between(0.3, 1.6):g}")
    if dice.chance(0.08):
        name = dice.one_of(("light-frame", "heavy-frame"))
        found.append(f"{name}:{dice.between(0.3, 1.0):g}@{dice.between(30.0, 50.0):g}")
    return {"vehicle.disturbances": ",".join(found), "vehicle.land_stage_s": 0.33}


def _history(dice: _Dice, so_far: Settings) -> Values:
    values: Values = {}
    faults = entries(so_far.text("vehicle.faults"))
    for name in ("yaw-reset", "gps-glitch"):
        if dice.chance(0.08):
            faults.append(f"{name}@{dice.between(_FIRST_FAULT_S, _LAST_FAULT_S):g}")
    if dice.chance(0.15) and so_far.text("mission.source") != EXTERNAL:
        faults.append(f"{PILOT_ENGAGES}@{dice.between(8.0, 14.0):g}")
    if dice.chance(0.01):
        values["mission.duration_s"] = 600.0
        if so_far.number("vehicle.battery_minutes") > 0.0:
            values["vehicle.battery_minutes"] = dice.between(15.0, 30.0)
    return values | {"vehicle.faults": ",".join(faults)}


def _autotune(dice: _Dice, so_far: Settings) -> Values:
    """The pilot engages and takes over up to three times, in place of a mission."""
    is_free = so_far.text("mission.source") != EXTERNAL and so_far.text("level") != "position"
    if not (dice.chance(0.1) and is_free and so_far.flag("adaptation.model.enabled")):
        return {}
    faults = [each for each in entries(so_far.text("vehicle.faults")) if "pilot-" not in each]
    time_s, times = 8.0, 1 + dice.whole(3)
    for number in range(times):
        time_s += dice.between(1.0, 6.0)
        faults.append(f"{PILOT_ENGAGES}@{time_s:.1f}")
        time_s += dice.between(15.0, 30.0) if number == times - 1 else dice.spread(0.1, 10.0)
        faults.append(f"pilot-takeover@{time_s:.1f}")
    return {"mission.source": AUTOTUNE, "vehicle.faults": ",".join(faults)}
