"""Evidence from PX4's own log: the torque that its rate loop asked for, and the filtered gyro."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ..control.design.designer import filtered_noise
from ..control.identification.model import RatePath
from ..control.identification.probe import THOROUGH
from ..logs.samples import runs
from ..logs.table import Array, Mask, Series
from ..logs.ulog_file import open_ulog
from ..messages import NAV_OFFBOARD
from .evidence import (
    STEP_S,
    WHAT_TO_FLY,
    CannotTell,
    Channel,
    Evidence,
    Translation,
    down_axis,
    faded,
    held,
    random_walk,
    smooth,
    specific_force,
)
from .tune import Tune
from .ulog_tunes import later_changes, logged_tunes, overridden

_TOPICS = [
    "actuator_controls_0",
    "actuator_motors",
    "autotune_attitude_control_status",
    "battery_status",
    "manual_control_setpoint",
    "trajectory_setpoint",
    "vehicle_angular_velocity",
    "vehicle_attitude",
    "vehicle_control_mode",
    "vehicle_land_detected",
    "vehicle_local_position",
    "vehicle_status",
    "vehicle_thrust_setpoint",
    "vehicle_torque_setpoint",
]
_SLOWEST_HZ = 40.0
_GROUND_S = (2.0, 4.0)  # `landed` clears before lift-off, and is set well after touchdown
_SHORTEST_S = 4.0
_BRIDGED_S, _BRIDGED_SAMPLES = 0.03, 3.5  # a longer gap is cut out
_LONGEST_GAP_S = 1.0  # a longer one ends the segment
_SATURATION_S = 0.2  # the motors stay behind their commands for a while
_ROTARY_WING = 1
_BRISK_M_S = 1.0


class _Log:
    def __init__(self, path: Path) -> None:
        self.ulog = open_ulog(path, _TOPICS)
        self._topics = {each.name: each.data for each in self.ulog.data_list if each.multi_id == 0}

    def series(self, topic: str, *fields: str, or_zero: bool = False) -> Series | None:
        """Return the fields side by side, at their sample times, which rise."""
        data: dict[str, Any] = self._topics.get(topic, {})
        if not data.keys() >= set(fields) or not data:
            return None
        sampled = data.get("timestamp_sample", data["timestamp"])
        time_s = (sampled if sampled.all() else data["timestamp"]) * 1e-6
        values = np.column_stack([data[field] for field in fields]).astype(float)
        values = np.nan_to_num(values) if or_zero else values
        keep = np.isfinite(values).all(axis=1) & (np.abs(time_s - np.median(time_s)) < 1e5)
        time_s, values = time_s[keep], values[keep]
        keep = np.diff(np.maximum.accumulate(time_s), prepend=-np.inf) > 0
        return Series(time_s[keep], values[keep]) if keep.sum() > 1 else None

    def vector(self, topic: str, field: str, count: int = 3) -> Series | None:
        return self.series(topic, *(f"{field}[{n}]" for n in range(count)))

    def motors(self) -> Series | None:
        """Return the command of every motor that is in use. One that is stopped has 0."""
        data = self._topics.get("actuator_motors", {})
        used = [k for k, v in data.items() if k.startswith("control[") and np.isfinite(v).any()]
        return self.series("actuator_motors", *used, or_zero=True) if used else None


def ulog_evidence(path: Path, px4: Mapping[str, float] | None = None) -> list[Evidence]:
    """`px4` supplies the parameters that the log lacks."""
    log = _Log(path)
    kind = log.series("vehicle_status", "vehicle_type")
    if kind is not None and _ROTARY_WING not in kind.values:
        raise CannotTell(f"{path} is not from a multicopter")
    gyro, landed = (
        log.vector("vehicle_angular_velocity", "xyz"),
        log.series("vehicle_land_detected", "landed"),
    )
    torque = log.vector("vehicle_torque_setpoint", "xyz") or log.vector(
        "actuator_controls_0", "control"
    )
    if landed is not None and landed.values.all():
        raise CannotTell(
            f"{path}: by PX4's land detector, the vehicle never left the ground; {WHAT_TO_FLY}"
        )
    if gyro is None or torque is None or landed is None:
        raise CannotTell(
            f"{path} lacks the torque, the body rates or the land detector; {WHAT_TO_FLY}"
        )
    rate_hz = min(_rate_hz(gyro), _rate_hz(torque))
    if rate_hz < _SLOWEST_HZ:
        raise CannotTell(
            f"{path} has torque or body rates at {rate_hz:.0f} Hz, too slow to show the motors; "
            f"{WHAT_TO_FLY}"
        )
    grid = np.arange(
        max(gyro.time_s[0], torque.time_s[0]), min(gyro.time_s[-1], torque.time_s[-1]), STEP_S
    )
    flying = _airborne(landed, grid)
    if kind is not None:
        flying &= _latest(kind, grid)[:, 0] == _ROTARY_WING
    usable = flying & (np.maximum(_gap_s(gyro, grid), _gap_s(torque, grid)) < _LONGEST_GAP_S)
    tunes = logged_tunes(log.ulog, path, px4)
    ends_s = [*(start_s for start_s, _ in tunes[1:]), np.inf]
    evidence = [
        _stretch(log, grid[start:end], torque, gyro, tune, later_changes(tune, tunes[-1][1]))
        for (start_s, tune), end_s in zip(tunes, ends_s, strict=True)
        for start, end in runs(usable & (grid >= start_s) & (grid < end_s))
        if (end - start) * STEP_S > _SHORTEST_S
    ]
    flown_s, kept_s = flying.sum() * STEP_S, sum(each.seconds for each in evidence)
    if kept_s < _SHORTEST_S < flown_s:
        raise CannotTell(
            f"{path}: dropouts, saturated motors or parameter changes leave {kept_s:.0f} s of its "
            f"{flown_s:.0f} s of flight; for dropouts, use a faster SD card"
        )
    if not evidence:
        raise CannotTell(f"{path}: the flight is too short; {WHAT_TO_FLY}")
    notes = overridden(log.ulog, px4)
    if kept_s < 0.95 * flown_s:
        notes += (
            f"{path.name}: {flown_s - kept_s:.0f} s of {flown_s:.0f} s were cut out around "
            "dropouts, saturated motors or parameter changes.",
        )
    return [replace(each, notes=(*each.notes, *notes)) for each in evidence]


def _rate_hz(signal: Series) -> float:
    return float(1.0 / np.median(np.diff(signal.time_s)))


def _latest(signal: Series, grid: Array) -> Array:
    return signal.values[np.maximum(np.searchsorted(signal.time_s, grid, "right") - 1, 0)]


def _within(signal: Series | None, grid: Array) -> Series | None:
    """Cut a signal to a segment, so that many segments cost no more than one long one."""
    if signal is None:
        return None
    start, end = np.searchsorted(signal.time_s, (grid[0], grid[-1]))
    part = slice(max(start - 2, 0), end + 2)
    return Series(signal.time_s[part], signal.values[part]) if end - start > 3 else None


def _airborne(landed: Series, grid: Array) -> Mask:
    on_ground = _latest(landed, grid)[:, 0] > 0
    flying = np.zeros(len(grid), bool)
    for start, end in runs(~on_ground):
        flying[
            start + round(_GROUND_S[0] / STEP_S) : max(
                end - round(_GROUND_S[1] / STEP_S) * (end < len(grid)), 0
            )
        ] = True
    return flying


def _gap_s(signal: Series, grid: Array) -> Array:
    """Return the interval between the samples around each time."""
    after = np.clip(np.searchsorted(signal.time_s, grid), 1, len(signal.time_s) - 1)
    return signal.time_s[after] - signal.time_s[after - 1]


def _sound(log: _Log, grid: Array, tune: Tune, *signals: Series) -> list[Mask]:
    """Mark by channel the times without a dropout, at which the motors gave what was asked.

    With `MC_AIRMODE`, PX4 raises the thrust to keep the torque while a motor is at its lower limit.
    Mode 1 does so for roll and pitch, and mode 2 for yaw too.
    """
    sound = np.ones(len(grid), bool)
    for signal in signals:
        sound &= _gap_s(signal, grid) < max(_BRIDGED_S, _BRIDGED_SAMPLES / _rate_hz(signal))
    motors = _within(log.motors(), grid)
    if motors is None:
        return [sound] * 4
    commands, width = _latest(motors, grid), round(_SATURATION_S / STEP_S)
    high = maximum_filter1d(commands.max(axis=1) > 0.999, width)
    low = maximum_filter1d(commands.min(axis=1) < 0.001, width)
    airmode = tune.px4.get("MC_AIRMODE", 0)
    return [sound & ~high & (~low | (airmode >= least)) for least in (1, 1, 2, np.inf)]


def _battery_scale(log: _Log, grid: Array, tune: Tune) -> Array | None:
    """With `MC_BAT_SCALE_EN`, the logged torque and thrust are the controller's times this."""
    if not tune.px4.get("MC_BAT_SCALE_EN"):
        return np.ones(len(grid))
    scale = log.series("battery_status", "scale")
    if scale is None:
        return None
    known = scale.values[:, 0] > 0.0
    if not known.any():  # PX4 then scales nothing
        return np.ones(len(grid))
    return np.interp(grid, scale.time_s[known], scale.values[known, 0])


def _stretch(
    log: _Log, grid: Array, torque: Series, gyro: Series, tune: Tune, notes: tuple[str, ...]
) -> Evidence:
    torque, gyro = (_within(each, grid) or each for each in (torque, gyro))
    scale = _battery_scale(log, grid, tune)
    if scale is None:
        scale = np.ones(len(grid))
        unknown = "MC_BAT_SCALE_EN is set, but the log lacks the scale in battery_status"
        tune = replace(tune, obstacle=tune.obstacle or unknown)
    controlled = log.series("vehicle_control_mode", "flag_control_rates_enabled")
    if controlled is not None and _latest(controlled, grid).mean() < 0.5:
        tune = replace(
            tune, obstacle="the torque came from a companion, so PX4's gains did not fly"
        )
    commands, rates = smooth(torque, grid) / scale[:, None], smooth(gyro, grid)
    instruments = _instruments(log, grid)
    weights = [faded(each) for each in _sound(log, grid, tune, torque, gyro)]
    rate_hz = min(_rate_hz(gyro), _rate_hz(torque))
    channels = [
        Channel(commands[:, n], rates[:, n], instruments[n], rate_hz, weights[n]) for n in range(3)
    ]
    thrust = _within(log.series("vehicle_thrust_setpoint", "xyz[2]"), grid)
    velocity = _within(log.series("vehicle_local_position", "vx", "vy", "vz"), grid)
    attitude = _within(log.vector("vehicle_attitude", "q", 4), grid)
    translation, walk = None, 0.1
    if thrust is not None and velocity is not None and attitude is not None:
        down = smooth(Series(attitude.time_s, down_axis(attitude.values)), grid)
        wanted = log.series(
            "trajectory_setpoint", *(f"velocity[{n}]" for n in range(3)), or_zero=True
        )
        moving = smooth(velocity, grid)
        commanded = _latest(wanted, grid) if wanted is not None else np.zeros_like(moving)
        # Only a brisk flight moves the vehicle far more than gusts and the estimate's errors do.
        if not commanded[:, :2].any() and moving[:, :2].std(axis=0).max() > _BRISK_M_S:
            commanded = moving
        translation = Translation(moving, down, -smooth(thrust, grid)[:, 0] / scale, commanded)
        force, slowest = (
            specific_force(velocity, down, grid),
            min(_rate_hz(velocity), _rate_hz(thrust)),
        )
        channels.append(Channel(translation.thrust, force, instruments[3], slowest, weights[3]))
        walk = random_walk(velocity)
    x, y, z = (_gyro_noise(log, gyro, grid, n, tune.paths[n]) for n in range(3))
    return Evidence(channels, translation, tune, False, (x, y, z), walk, notes)


def _instruments(log: _Log, grid: Array) -> list[list[Array]]:
    """PX4's autotune signal, the pilot's sticks, and in offboard the sines of our own probe."""
    found: list[list[Array]] = [[], [], [], []]
    signals = (
        log.vector("autotune_attitude_control_status", "rate_sp"),
        log.series("manual_control_setpoint", "roll", "pitch", "yaw", "throttle")
        or log.series("manual_control_setpoint", "y", "x", "r", "z"),
    )
    for signal in filter(None, (_within(each, grid) for each in signals)):
        for number, values in enumerate(signal.values.T):
            found[number].append(held(Series(signal.time_s, values), grid))
    mode = log.series("vehicle_status", "nav_state")
    if mode is not None and (offboard := _latest(mode, grid)[:, 0] == NAV_OFFBOARD).any():
        for number, harmonics in enumerate(THOROUGH.harmonics):
            sines = sum(np.cos(2 * np.pi * each / THOROUGH.period_s * grid) for each in harmonics)
            found[number].append(offboard * sines)
    return found


def _gyro_noise(log: _Log, gyro: Series, grid: Array, axis: int, path: RatePath) -> float:
    """Return the density of white noise that would shake the D term, or else P, as much."""
    derivative = _within(log.vector("vehicle_angular_velocity", "xyz_derivative"), grid)
    signal = derivative or _within(gyro, grid) or gyro
    values, width = signal.values[:, axis], max(round(0.06 * _rate_hz(signal)), 3)
    fast = (values - uniform_filter1d(values, width)) / np.sqrt(1.0 - 1.0 / width)
    rms = 1.4826 * np.median(np.abs(fast))
    return float(rms / filtered_noise(1.0, replace(path, torque_hz=0.0))[derivative is not None])
