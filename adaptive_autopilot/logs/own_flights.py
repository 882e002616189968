"""Flights from this package's own topics."""

from __future__ import annotations

import numpy as np

from ..messages import Phase
from ..missions.mission import AUTOTUNE
from .attitude import euler_angles, wrap
from .crashes import judge_ending
from .px4_signals import odometry_in_ned
from .px4_status import mode_spans
from .recording import Recording
from .samples import Samples, runs, spans
from .table import Array, Flight, Mask, Series, split

_WINDOW = "the mission, from lift-off or hand-over until the final descent"
_STATE = ("position", "velocity", "attitude", "rates")
_ODOMETRY_FIELDS = ("position", "velocity", "q", "angular_velocity")
_PHASE_NAMES = {phase.value: phase.name.lower().replace("_", "-") for phase in Phase}


def own_flights(name: str, recording: Recording) -> list[Flight]:
    """Return a table for each time that the mission was flown, with a row for each reference."""
    reference = recording.rows["reference"]
    odometry = _odometry(recording)
    time_s, stamps_us = _time_base(reference, recording.rows.get("truth") or odometry)
    count = len(reference.time_s)
    own = np.r_[np.arange(count), np.full(len(time_s) - count, -1)]
    phase = reference.take("phase", own)
    columns = {
        "phase": phase,
        "adaptation": reference.take("adaptation", own),
        "position_setpoint": reference.take("reference.position", own),
        "yaw_setpoint": wrap(reference.take("reference.yaw", own)),
    }
    if asked := recording.rows.get("asked"):  # the user's node is judged by what it sent
        index = asked.stamped(stamps_us, time_s)
        columns["position_reference"] = columns["position_setpoint"].copy()
        sent = index >= 0
        columns["position_setpoint"][sent] = asked.take("position", index[sent])
        columns["yaw_setpoint"][sent] = wrap(asked.take("yaw", index[sent]))
    _add_states(columns, recording, odometry, stamps_us, time_s)
    level = recording.parameters[-1][1].get("level") if recording.parameters else None
    running = _within(phase, Phase.GROUND, Phase.TOUCHDOWN)
    _add_loops(columns, recording, level, np.where(running, stamps_us, np.nan), time_s)

    end_s = float(time_s[-1])
    log = Flight(
        name,
        time_s,
        columns,
        _within(phase, Phase.MISSION, Phase.LANDING)
        | _within(phase, Phase.HOLDING, Phase.YIELDING),
        _within(phase, Phase.MISSION, Phase.PAUSED),
        _WINDOW,
        gains=recording.gains,
        events=recording.events,
        modes=mode_spans(recording.px4, end_s),
        phases=spans(time_s, phase, end_s, lambda code: _PHASE_NAMES.get(code, str(code))),
        signals=_commands(recording)
        | {"stamp_s": Series(time_s, 1e-6 * (stamps_us - stamps_us[0]))},
    )
    engaged = runs(_within(phase, Phase.GROUND, Phase.YIELDING))
    starts_s = [float(time_s[start]) for start, end in engaged if log.tracked[start:end].any()]
    if recording.parameters and recording.parameters[-1][1].get("mission.source") == AUTOTUNE:
        starts_s = _armings_s(recording, starts_s)
    flights = split(log, starts_s[1:])
    for flight in flights:
        _conclude(flight, recording)
    return flights


def _armings_s(recording: Recording, engaged_s: list[float]) -> list[float]:
    """Return when each flight began, where the pilot may engage many times in one."""
    armed_s = [-np.inf, *(each.time_s for each in recording.events if each.name == "armed")]
    return sorted({max(each for each in armed_s if each <= at_s) for at_s in engaged_s})


def _commands(recording: Recording) -> dict[str, Series]:
    """Return what else the vehicle was asked to do: the reference's motion, and any probing."""
    reference, inner = recording.rows["reference"], recording.rows.get("attitude_loop")
    signals = {
        f"reference_{part}": Series(reference.time_s, reference.fields[f"reference.{part}"])
        for part in ("velocity", "acceleration")
    }
    resets = reference.fields["reset_counter"][:, None]
    signals["resets"] = Series(reference.time_s, resets)
    if inner is not None:
        steering = _within(inner.fields["phase"], Phase.SPOOL_UP, Phase.LANDING)[:, None]
        signals["rates_sent"] = Series(
            inner.time_s, np.where(steering, inner.fields["rates"], np.nan)
        )
    if inner is not None and "probe.torque" in inner.fields:
        signals["probe"] = Series(inner.time_s, inner.fields["probe.torque"])
    return signals


def _within(phase: Array, first: Phase, last: Phase) -> Mask:
    return (phase >= first) & (phase <= last)


def _odometry(recording: Recording) -> Samples | None:
    """Return PX4's odometry under the field names of this package's rows."""
    samples = recording.px4.get("vehicle_odometry")
    if samples is None or not samples.fields.keys() >= {"timestamp_sample", *_ODOMETRY_FIELDS}:
        return None
    fields = odometry_in_ned(samples).fields
    state = {f"state.{k}": fields[v] for k, v in zip(_STATE, _ODOMETRY_FIELDS, strict=True)}
    return Samples(samples.time_s, {"stamp_us": fields["timestamp_sample"].astype(float), **state})


def _time_base(reference: Samples, state: Samples | None) -> tuple[Array, Array]:
    """Return the references' times and stamps, then the states' where the references end early."""
    time_s, stamps_us = reference.time_s, reference.fields["reference.stamp_us"]
    if state is None:
        return time_s, stamps_us
    later = (state.time_s > time_s[-1]) & (state.fields["stamp_us"] != stamps_us[-1])
    return np.r_[time_s, state.time_s[later]], np.r_[stamps_us, state.fields["stamp_us"][later]]


def _add_states(
    columns: dict[str, Array],
    recording: Recording,
    odometry: Samples | None,
    stamps_us: Array,
    time_s: Array,
) -> None:
    for part, width in zip(_STATE, (3, 3, 4, 3), strict=True):
        columns[part] = np.full((len(time_s), width), np.nan)
    columns["interval_s"] = np.diff(time_s, prepend=np.nan)
    for source in (recording.rows.get("position_loop"), odometry):
        if source is not None:
            index = source.stamped(stamps_us, time_s)
            for part in _STATE:
                columns[part][index >= 0] = source.take(f"state.{part}", index[index >= 0])
    columns["attitude"] = euler_angles(columns["attitude"])
    columns["yaw"] = columns["attitude"][:, 2]
    position, yaw = columns["position"], columns["yaw"]
    if truth := recording.rows.get("truth"):
        index = truth.stamped(stamps_us, time_s)
        position = columns["true_position"] = truth.take("state.position", index)
        yaw = euler_angles(truth.take("state.attitude", index))[:, 2]
        columns["true_rates"] = truth.take("state.rates", index)
    columns["position_error"] = columns["position_setpoint"] - position
    columns["yaw_error"] = wrap(columns["yaw_setpoint"] - yaw)


def _add_loops(
    columns: dict[str, Array], recording: Recording, level: object, stamps_us: Array, time_s: Array
) -> None:
    """Rows whose stamp is NaN get no values: the loops were not running."""
    nodes = {"position_loop": ("position", "velocity"), "attitude_loop": ("attitude", "rate")}
    for node, loops in nodes.items():
        samples = recording.rows.get(node)
        if samples is None or (node == "attitude_loop" and level == "position"):
            continue
        index = samples.stamped(stamps_us, time_s)
        for loop in loops:
            for share in ("fixed", "adaptive"):
                columns[f"{loop}_{share}"] = samples.take(f"{loop}.{share}", index)
        if level != "position":  # where PX4 works out the thrust
            columns["thrust"] = np.linalg.norm(samples.take("thrust", index), axis=1)
        columns["latency_s"] = samples.take("latency_s", index)
        if node == "position_loop":
            columns["velocity_setpoint"] = samples.take("velocity.setpoint", index)
        else:
            steering = np.where(columns["thrust"] > 0, index, -1)
            columns["attitude_setpoint"] = samples.take("attitude.setpoint", steering)
            columns["rates_setpoint"] = samples.take("rate.setpoint", index)
            columns["torque"] = samples.take("torque", index)


def _conclude(flight: Flight, recording: Recording) -> None:
    for at_s, values in recording.parameters:
        if at_s <= flight.end_s or not flight.parameters:
            flight.parameters.update(values)
    if flight.tracked.any():
        flown_s = flight.time_s[_within(flight.columns["phase"], Phase.MISSION, Phase.LANDING)]
        flight.duration_s = float(flown_s[-1] - flown_s[0])
    names = {event.name for event in flight.events}
    if "crashed" in names or "truth" in recording.rows:
        flight.crashed = "crashed" in names
    else:
        judge_ending(flight, recording.px4)
    flight.completed = "mission-complete" in names and not flight.crashed
