"""Evidence from this package's own bags: what the attitude loop's node sent, and what it saw."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import welch
from scipy.spatial.transform import Rotation

from ..analysis.flown_settings import knows_px4, was_given_rate_gains
from ..logs.bag import bag_messages
from ..logs.own_decoding import decode_rows
from ..logs.samples import runs
from ..logs.table import Array, Series
from ..messages import Phase, arrays
from ..parameters.schema import SCHEMA, Value
from ..parameters.settings import Settings
from ..parameters.values import coerce
from ..px4 import cdr
from ..px4.parameter_map import to_settings
from ..px4.wire import PREFIX
from .evidence import (
    CHANNELS,
    STEP_S,
    WHAT_TO_FLY,
    CannotTell,
    Channel,
    Evidence,
    Translation,
    down_axis,
    held,
    random_walk,
    smooth,
    specific_force,
)
from .tune import Tune, tuning_parameters

_COLUMNS = arrays.ATTITUDE_COLUMNS + arrays.ATTITUDE_APPENDED
_SHORTEST_S = 4.0
_LONGEST_GAP_S = 0.1


def bag_evidence(path: Path, px4: Mapping[str, float] | None) -> list[Evidence]:
    """`px4` holds PX4's parameters, if the user named a file of them."""
    values, rows = _read(path)
    settings = Settings(values)
    if settings.text("level") != "rates":
        raise CannotTell(
            f"{path} was flown at level {settings.text('level')}, where the link's delay cannot be "
            "separated from the motors' lag; give the flight's ULog, or fly the mission "
            "`identify` at level rates"
        )
    if px4 is not None:
        given = to_settings(px4, "--px4-params", settings.text("px4.release"))
        tune = Tune(Settings(values | given | {"px4.alpha_p": 1.0}), tuning_parameters(px4))
    elif knows_px4(settings):
        tune = Tune.told(settings)
    elif was_given_rate_gains(settings):
        obstacle = (
            "a bag does not hold PX4's own gains and filters; pass its parameter file, or the "
            "flight's ULog, with --px4-params"
        )
        tune = replace(Tune.told(settings), obstacle=obstacle)
    else:
        raise CannotTell(
            f"{path} was flown without PX4's parameters, and its rate gains scale the result; "
            "pass them, as they were in that flight, with --px4-params"
        )
    time_s = rows["stamp_us"] * 1e-6
    flying = (rows["phase"] == Phase.MISSION) | (rows["phase"] == Phase.PAUSED)
    step = np.diff(time_s, prepend=time_s[0])
    # A jump of the stamps is taken out, as the probe's own clock did; a gap ends the segment.
    jumped = (rows["dt"] == 0.0) & (np.abs(step) > _LONGEST_GAP_S)
    time_s = np.cumsum(np.where(jumped, np.median(step), step))
    steady = flying & (step > 0) & (np.diff(rows["reset_counter"], prepend=np.nan) == 0) & ~jumped
    return [
        _stretch(time_s[start:end], {k: v[start:end] for k, v in rows.items()}, tune)
        for start, end in runs(steady)
        if time_s[end - 1] - time_s[start] > _SHORTEST_S
    ]


def _read(path: Path) -> tuple[dict[str, Value], dict[str, Array]]:
    values: dict[str, Value] = {}
    payloads, size, vehicles = bytearray(), cdr.ROW_OFFSET + 8 * len(_COLUMNS), set()
    for topic, _, data in bag_messages(path, [f"{PREFIX}/parameters", f"{PREFIX}/attitude_loop"]):
        if topic.endswith("attitude_loop"):
            vehicles.add(topic)
            payloads += data[:size] if len(data) >= size else b""
        elif not values:
            said = json.loads(cdr.unpack_text(data))["parameters"].items()
            values = {name: coerce(name, raw, str(path)) for name, raw in said if name in SCHEMA}
    if len(vehicles) > 1:
        raise CannotTell(f"{path} holds several vehicles; record one in a bag of its own")
    if not values or not payloads:
        raise CannotTell(
            f"{path} was not recorded by this package, so it has no probing signal; {WHAT_TO_FLY}"
        )
    return values, decode_rows(_COLUMNS, payloads, size)


def _stretch(time_s: Array, rows: dict[str, Array], tune: Tune) -> Evidence:
    grid = np.arange(time_s[0] + STEP_S, time_s[-1] - STEP_S, STEP_S)
    attitude = rows["state.attitude"]
    # Vibration aliases into the odometry's rates, but hardly shows in the attitude.
    turns = Rotation.from_quat(attitude[:, [1, 2, 3, 0]])
    angles = np.cumsum(np.vstack([np.zeros(3), (turns[:-1].inv() * turns[1:]).as_rotvec()]), axis=0)
    rates = CubicSpline(time_s, angles)(grid, 1)
    velocity = Series(time_s, rows["state.velocity"])
    down = smooth(Series(time_s, down_axis(attitude)), grid)
    thrust = np.linalg.norm(rows["thrust"], axis=1) + rows["probe.thrust"]
    commands = [held(Series(time_s, each), grid) for each in (*rows["rates"].T, thrust)]
    responses = [*rates.T, specific_force(velocity, down, grid)]
    probes = [
        held(Series(time_s, each), grid) for each in (*rows["probe.torque"].T, rows["probe.thrust"])
    ]
    sample_hz = 1.0 / np.mean(np.diff(time_s))
    hertz, power = welch(rows["state.rates"], sample_hz, nperseg=min(128, len(time_s)), axis=0)
    x, y, z = np.sqrt(np.median(power[hertz > 0.2 * sample_hz], axis=0)).tolist()
    wanted = np.column_stack(
        [np.interp(grid, time_s, each) for each in rows["reference.velocity"].T]
    )
    return Evidence(
        [
            Channel(u, y, [z], sample_hz, np.ones(len(grid)))
            for u, y, z in zip(commands, responses, probes, strict=True)
        ],
        Translation(smooth(velocity, grid), down, commands[3], wanted),
        tune,
        True,
        (x, y, z),
        random_walk(velocity),
        tuple(
            f"The {CHANNELS[n]} model is based on assumed values of {', '.join(names)}."
            for n in range(3)
            if (names := tune.unknown("rate", n))
        ),
    )
