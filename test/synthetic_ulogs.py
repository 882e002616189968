"""ULogs of a real vehicle's kind, at PX4's default logging rates, with every signal a formula."""

import struct

import numpy as np

_TYPES = {"float": "<f4", "uint8_t": "u1", "bool": "u1"}


def _record(kind, body):
    return struct.pack("<HB", len(body), ord(kind)) + body


def _stamp(time_s):
    return np.round((1 + time_s) * 1e6).astype("<u8")


def parameter(name, value):
    key, code = (f"float {name}", "<f") if isinstance(value, float) else (f"int32_t {name}", "<i")
    return _record("P", bytes([len(key)]) + key.encode() + struct.pack(code, value))


def message(time_s, text, level=b"3"):
    return _record("L", level + _stamp(np.array(time_s)).tobytes() + text.encode())


def write_ulog(path, topics, parameters, extra=()):
    """`topics` maps names to (times, {"type field": values}); `extra` holds (time, record)."""
    parts, rows = [b"ULog\x01\x12\x35\x01" + struct.pack("<Q", 10**6)], list(extra)
    for name, (_, fields) in topics.items():
        parts.append(_record("F", f"{name}:uint64_t timestamp;{';'.join(fields)};".encode()))
    parts += [parameter(*item) for item in parameters.items()]
    for number, (name, (time_s, fields)) in enumerate(topics.items()):
        parts.append(_record("A", struct.pack("<BH", 0, number) + name.encode()))
        columns = [np.full(len(time_s), number, "<u2"), _stamp(time_s)]
        columns += [v.astype(_TYPES[k.split()[0].split("[")[0]]) for k, v in fields.items()]
        table = np.hstack([np.ascontiguousarray(c).reshape(len(c), -1).view("u1") for c in columns])
        rows += [(t, _record("D", row.tobytes())) for t, row in zip(time_s, table, strict=True)]
    path.write_bytes(b"".join(parts + [data for _, data in sorted(rows, key=lambda row: row[0])]))
    return path


def wave(hertz, rate_rms, start_s=8, end_s=22):
    """Return an angle or a height whose rate has that RMS."""
    size = rate_rms * 2**0.5 / (2 * np.pi * hertz)
    return lambda t: size * np.sin(2 * np.pi * hertz * (t - start_s)) * (t > start_s) * (t < end_s)


def hop(t):
    return np.interp(t, [2, 6, 23, 28], [0, 4, 4, 0])


def fall(t):
    """It meets the ground at 24 s, at over 7 m/s."""
    return np.interp(t, [2, 12, 21, 24], [0, 22, 22, 0])


def flight_topics(
    roll=np.zeros_like, asked=np.zeros_like, height=hop, force=None, held=None, mode=15, end_s=30
):
    """Return a flight from 2 s to 28 s. `force` adds a 200 Hz IMU, `held` a position setpoint."""

    def clock(hz):
        return np.arange(0, end_s, 1 / hz)

    def slope(signal, t):
        return (signal(t + 1e-4) - signal(t - 1e-4)) / 2e-4

    def first(values):
        return np.outer(values, (1, 0, 0))

    def quaternion(angle):
        return np.column_stack([np.cos(angle / 2), first(np.sin(angle / 2))])

    slow, t, a, fast, imu = map(clock, (5, 10, 20, 50, 200))
    level = {f"float {name}": 0 * t for name in ("x", "y", "vx", "vy")}
    status = {
        "uint8_t arming_state": 1 + (abs(slow - 15.25) < 14.25),
        "uint8_t nav_state": mode + 0 * slow,
        "bool failsafe": 0 * slow,
    }
    topics = {
        "vehicle_angular_velocity": (fast, {"float[3] xyz": first(slope(roll, fast))}),
        "vehicle_attitude": (a, {"float[4] q": quaternion(roll(a))}),
        "vehicle_attitude_setpoint": (a, {"float[4] q_d": quaternion(asked(a))}),
        "manual_control_setpoint": (t, {"float roll": asked(t) / 0.61}),
        "vehicle_local_position": (
            t,
            level | {"float z": -height(t), "float vz": -slope(height, t)},
        ),
        "vehicle_status": (slow, status),
        "vehicle_land_detected": (slow, {"bool landed": abs(slow - 15) > 13}),
    }
    if held:
        blank = np.where(held(t), 0, np.nan)
        setpoint = {"float x": blank + 0.02, "float y": blank, "float z": blank - height(t)}
        topics["vehicle_local_position_setpoint"] = (t, setpoint)
    if force:
        sensors = {
            "float[3] gyro_rad": first(slope(roll, imu)),
            "float[3] accelerometer_m_s2": first(-9.81 - force(imu))[:, ::-1],
            "uint8_t accelerometer_clipping": 4 * (abs(force(imu)) > 147),
        }
        topics["sensor_combined"] = (imu, sensors)
    return topics
