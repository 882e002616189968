"""Logs whose right answers are known, because every signal in them is a formula."""

import math
import struct

import numpy as np

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.logs.bag_writer import BagWriter
from adaptive_autopilot.logs.table import Flight, Series
from adaptive_autopilot.logs.topic import recorded_name
from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.px4.layouts import layouts
from adaptive_autopilot.px4.wire import channels

EPOCH_NS = 1_700_000_000 * 10**9
HOSTILE = "</script><img src=x onerror=window.hit=1><b>&amp;\"'$\\bad{$"
ONE_FLIGHT = (
    (1.0, m.Phase.STANDBY),
    (6.0, m.Phase.MISSION),
    (2.0, m.Phase.PAUSED),
    (2.0, m.Phase.LANDING),
    (1.0, m.Phase.DONE),
)


def heading(yaw):
    return (math.cos(yaw / 2), 0.0, 0.0, math.sin(yaw / 2))


def own_messages(phases=ONE_FLIGHT, hz=20, truth=True, settings=None, events=None, gains=None):
    """Yield (seconds, message) of a flight north at 1 m/s.

    The truth lags the reference by (0.3, 0.4, 0) m, and the estimate by (0, 0, 1) m. Both head
    10° to its left, across the ±180° seam. `gains` maps seconds to values by name.
    """
    yield 0.0, m.ParametersInForce("mission", 0, Settings(settings or {}).values)
    script = [phase for seconds, phase in phases for _ in range(round(seconds * hz))]
    trace = m.LoopTrace((1.0, 2.0, 3.0), (0.0, 0.0, 0.0), (0.5, 0.5, 0.5), (0.25, 0.25, 0.25))
    attitude, rates = heading(math.radians(175)), (0.03, 0.04, 0.9)
    for n, phase in enumerate(script):
        t, stamp = n / hz, 5_000_000 + n * 1_000_000 // hz
        state = State((t, 0.0, -3.0), (1.0, 0.0, 0.0), attitude, rates)
        reference = Reference((t, 0.0, -2.0), yaw=math.radians(-175))
        guidance = m.Guidance(stamp, phase, m.Adaptation.LEARNING, 0, 0, reference, 0.0)
        step, thrust = m.Step(stamp, 1 / hz, 0, state, guidance), (0.1, 0.0, -0.5)
        if truth:
            yield t, m.Truth(stamp, State((t - 0.3, -0.4, -2.0), state.velocity, attitude, rates))
        yield t, m.Odometry(stamp, state, 0)
        yield t, guidance
        yield t, m.PositionOutput(step, thrust, trace, trace)
        yield t, m.AttitudeOutput(step, thrust, rates, (0.1, 0.2, 0.3), trace, trace)
        if gains and n % 2 == 0:
            yield t, m.Gains(stamp, tuple(gains(t)), list(gains(t).values()))
        if t in (events or {}):
            yield t, events[t]


def write_bag(path, messages, namespace="", release="1.16", stored=recorded_name):
    """`stored=str` keeps the live names, as version 1 of the bag did."""
    table = channels(layouts(release))
    with BagWriter(path) as bag:
        for seconds, message in messages:
            channel = table[type(message)]
            topic = stored(f"{namespace}/{channel.topic}")
            bag.add_topic(topic, channel.type_name, channel.layout and channel.layout.definition())
            bag.write(topic, EPOCH_NS + round(seconds * 1e9), channel.encode(message))
    return path


def px4_messages(release="1.16", flights_s=((2, 8),), end_s=10, hz=20):
    """Yield (layout, topic, seconds, bytes) of offboard flights 0.5 m behind their setpoint."""
    known = layouts(release)
    for n in range(end_s * hz):
        t = n / hz
        flying = any(start <= t < end for start, end in flights_s)
        contents = {
            "VehicleStatus": {"arming_state": 1 + flying, "nav_state": 14, "failsafe": t >= 7},
            "VehicleLandDetected": {"landed": not flying},
            "TrajectorySetpoint": {"position": (t + 0.3, 0.4, -2.0), "yaw": 0.5},
            "VehicleLocalPosition": {"x": t, "z": -2.0, "vx": 1.0, "heading": 0.25},
        }
        for name, fields in contents.items():
            layout = known[name]
            topic = f"/fmu/{'in' if 'Setpoint' in name else 'out'}/{layout.topic}"
            yield layout, topic, t, layout.pack(timestamp=n, **fields)


def ulog_bytes(stamps_us, parameters=()):
    """Return a ULog in which the vehicle stays 0.5 m behind its setpoint."""

    def record(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    topics = ("vehicle_local_position", "vehicle_local_position_setpoint")
    parts = [b"ULog\x01\x12\x35\x01" + struct.pack("<Q", 0)]
    parts += [
        record("F", f"{t}:uint64_t timestamp;float x;float y;float z;".encode()) for t in topics
    ]
    for name, value in parameters:
        key = f"float {name}".encode()
        parts.append(record("P", bytes([len(key)]) + key + struct.pack("<f", value)))
    parts += [record("A", struct.pack("<BH", 0, n) + t.encode()) for n, t in enumerate(topics)]
    for stamp in stamps_us:
        parts += [record("D", struct.pack("<HQ3f", n, stamp, 0.5 * n, 0, -2)) for n in (0, 1)]
    return b"".join(parts)


def table(seconds=60, hz=100, gains=None, settings=None, simulated=True, **columns):
    """Return an adaptive flight's table. Each gain and column is a function of the times."""
    time_s = np.arange(seconds * hz) / hz
    always = np.ones(len(time_s), bool)
    values = {"adaptation": np.full(len(time_s), float(m.Adaptation.LEARNING))}
    if simulated:
        values["true_position"] = np.zeros((len(time_s), 3))
    values |= {name: column(time_s) for name, column in columns.items()}
    slow_s = time_s[:: max(hz // 10, 1)]
    series = {
        name: Series(slow_s, gain(slow_s) + 0 * slow_s) for name, gain in (gains or {}).items()
    }
    parameters = Settings(settings or {}).values
    return Flight(
        "flight", time_s, values, always, always, "all", seconds, True, False, series, parameters
    )


def on_axis(axis, signal):
    """Return a column of three axes with the signal on one."""
    return lambda time_s: np.outer(signal(time_s), np.eye(3)[axis])
