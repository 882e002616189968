"""ULogs of a probed hover whose truth is known, and the true margins of any gains on that aircraft.

Each axis is K e^(-sT) / (s (lag s + 1)), times 1 + share s² / (s² + 2 zeta w s + w²) where the gyro
sits on a frame that bends. PX4's rate and attitude loops close it at 1 kHz. The flight is linear,
so it is solved by FFT. Of the package, only the frequencies of its probe are used.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import fft, signal
from synthetic_ulogs import parameter, write_ulog

from adaptive_autopilot.control.identification.probe import THOROUGH

HZ, SECONDS, CHANGE_S = 1000, 66, 5.0
AXES = ("ROLL", "PITCH", "YAW")
STOCK = {
    "MAV_TYPE": 2,
    "IMU_GYRO_CUTOFF": 40.0,
    "IMU_DGYRO_CUTOFF": 30.0,
    "MPC_THR_HOVER": 0.5,
    "MC_ROLL_P": 6.5,
    "MC_PITCH_P": 6.5,
    "MC_YAW_P": 2.8,
    **{
        f"MC_{axis}RATE_{term}": value
        for axis, values in zip(AXES, [(0.15, 0.2, 0.003, 1.0)] * 2 + [(0.2, 0.1, 0.0, 1.0)])  # noqa: B905
        for term, value in zip("PIDK", values, strict=True)
    },
}
_SOFTER = {"MC_YAW_TQ_CUTOFF": 2.0, "MC_ROLL_P": 4.0, "MC_PITCH_P": 4.0, "IMU_DGYRO_CUTOFF": 20.0}
RELEASES = {
    "1.14": {},
    "1.15": {},
    "1.16": {"MC_YAW_TQ_CUTOFF": 2.0},
    "1.17": _SOFTER,
    "1.18": _SOFTER | {"MC_REF_W_N": 50.0, "MC_REF_FF": 0.0},
}


@dataclass(frozen=True)
class Hover:
    effectiveness: tuple = (80.0, 80.0, 20.0)
    lag: float = 0.05
    delay: float = 0.004
    mode: tuple = (0.0, 0.0, 0.0)
    """Hz, share and zeta; in roll and pitch."""
    probed: tuple = (True, True, True)
    probe: str = "steps"
    """`steps` at any time; `autotune`, whose steps fall on tenths of a second; `sticks`; or the
    `sines` of the mission `identify`.
    """
    parameters: dict = field(default_factory=dict)
    changed: dict = field(default_factory=dict)
    """Parameters that are set at CHANGE_S."""
    noise: float = 0.02
    dropout_every_s: float = 0.0
    logged_hz: int = 250
    battery_scale: float = 1.0
    seed: int = 0

    @property
    def flown(self):
        return STOCK | self.parameters | self.changed

    def body(self, axis, s):
        hertz, share, zeta = self.mode
        w = math.tau * hertz
        bending = share * s * s / (s * s + 2 * zeta * w * s + w * w) if hertz and axis < 2 else 0
        return self.effectiveness[axis] * (1 + bending) / (s * (self.lag * s + 1))


def _parts(hover, px4, axis, s):
    """Return the motors and body, the gyro's filters, PI, D, and the torque's filter."""

    def lag(name):
        return 1 / (1 + s / (math.tau * px4[name])) if px4.get(name) else 1 + 0 * s

    p, i, d = (px4[f"MC_{AXES[axis]}RATE_{t}"] * px4[f"MC_{AXES[axis]}RATE_K"] for t in "PID")
    x = s / (math.tau * px4["IMU_GYRO_CUTOFF"])
    gyro = 1 / (1 + math.sqrt(2) * x + x * x)
    if px4.get("IMU_GYRO_NF0_FRQ"):
        hollow = s * s + (math.tau * px4["IMU_GYRO_NF0_FRQ"]) ** 2
        gyro = gyro * hollow / (hollow + math.tau * px4["IMU_GYRO_NF0_BW"] * s)
    torque = hover.battery_scale * (lag("MC_YAW_TQ_CUTOFF") if axis == 2 else 1)
    plant = hover.body(axis, s) * np.exp(-s * hover.delay)
    return plant, gyro, p + i / s, d * s * lag("IMU_DGYRO_CUTOFF"), torque


def true_margins(hover, gains=(), axis=0):
    """Return whether the rate loop is stable, alone and inside the attitude loop, and the least
    distance of its Nyquist curve from -1.
    """
    px4, s = hover.flown | dict(gains), 1j * math.tau * np.geomspace(1e-3, 400, 20000)
    plant, gyro, pi, d, torque = _parts(hover, px4, axis, s)
    rate = 1 + plant * torque * gyro * (pi + d)
    both = rate + plant * torque * pi * px4[f"MC_{AXES[axis]}_P"] / s
    turns = [np.diff(np.unwrap(np.angle(each))[[0, -1]])[0] for each in (rate, both)]
    # Each integrator of a stable loop brings it a quarter of a turn round.
    stable = abs(turns[0] - math.pi) < 1.5 and abs(turns[1] - 1.5 * math.pi) < 1.5
    return bool(stable), float(np.abs(rate).min())


def true_wobble(hover, gains=(), axis=0):
    """Return the RMS tilt that white torque causes, in arbitrary units."""
    px4, s = hover.flown | dict(gains), 1j * math.tau * np.linspace(0.01, 20, 4000)
    plant, gyro, pi, d, torque = _parts(hover, px4, axis, s)
    loop = plant * torque * (gyro * (pi + d) + pi * px4[f"MC_{AXES[axis]}_P"] / s)
    return float(np.linalg.norm(plant / s / (1 + loop)))


def _probe(hover, axis, time_s):
    """The sines probe all axes at once, and the others in turn. A stick goes from 0.3 to 4 Hz."""
    if hover.probe == "sines":
        sines = sum(
            np.cos(math.tau * n / THOROUGH.period_s * time_s + n * n)
            for n in THOROUGH.harmonics[axis]
        )
        return 0.2 * sines * np.interp(time_s, [14, 20, 46, 47], [0, 1, 1, 0]) * hover.probed[axis]
    since = time_s - 10 - 16 * axis
    if hover.probe == "sticks":
        shape = 0.3 * np.sin(math.tau * np.cumsum(0.3 * 13 ** (since.clip(0, 15) / 15)) / HZ)
        shape *= np.minimum(since, 15 - since).clip(0, 0.5) * 2
    else:
        period = np.maximum(1.4 * 0.72 ** (since % 7.5), 0.12 if hover.probe == "steps" else 0.2)
        shape = 0.9 * np.sign(np.sin(math.tau * np.cumsum(1 / period) / HZ))
    shape = shape * ((since > 0) & (since < 15)) * hover.probed[axis]
    return np.repeat(shape[:: HZ // 10], HZ // 10) if hover.probe == "autotune" else shape


def _fly(hover, px4, axis, probe):
    """Return the torque, the filtered rate and its filtered derivative."""
    random, count = np.random.default_rng([hover.seed, axis]), len(probe)
    gusts = signal.lfilter([0.002], [1, -0.998], random.normal(0, 0.1, count))
    given = fft.rfft([probe, random.normal(0, hover.noise, count), gusts])[:, 1:]
    s = 1j * math.tau * fft.rfftfreq(count, 1 / HZ)[1:]
    plant, gyro, pi, d, torque = _parts(hover, px4, axis, s)
    attitude = px4[f"MC_{AXES[axis]}_P"]
    setpoint = given[0] * (0.61 * attitude if hover.probe == "sticks" else 1)
    against_rate, against_noise = pi * attitude / s + (pi + d) * gyro, (pi + d) * gyro
    pushed = hover.body(axis, s) * given[2]
    command = torque * (pi * setpoint - against_noise * given[1] - against_rate * pushed)
    command /= 1 + torque * against_rate * plant
    rate = gyro * (plant * command + pushed + given[1])
    slope = rate * s / (1 + s / (math.tau * px4["IMU_DGYRO_CUTOFF"]))
    return fft.irfft(np.pad([command, rate, slope], ((0, 0), (1, 0))), count)


def write_hover(path, hover, logs_parameters=True, last_of_eight_motors=None):
    time_s, first = np.arange(SECONDS * HZ) / HZ, STOCK | hover.parameters
    probes = np.column_stack([_probe(hover, axis, time_s) for axis in range(3)])
    torque, rate, slope = np.stack([_fly(hover, hover.flown, n, probes[:, n]) for n in range(3)], 2)
    if hover.changed:
        early = np.stack([_fly(hover, first, n, probes[:, n]) for n in range(3)], 2)
        for late, before in zip((torque, rate, slope), early, strict=True):
            late[time_s < CHANGE_S] = before[time_s < CHANGE_S]

    def logged(hertz, fields):
        rows = np.arange(0, len(time_s), HZ // hertz)
        if hover.dropout_every_s:
            rows = rows[time_s[rows] % hover.dropout_every_s > 0.3]
        return time_s[rows], {name: values[rows] for name, values in fields.items()}

    ones, fast = np.ones(len(time_s)), hover.logged_hz
    status = {"uint8_t arming_state": 2 * ones, "uint8_t vehicle_type": ones}
    topics = {
        "vehicle_angular_velocity": logged(
            fast, {"float[3] xyz": rate, "float[3] xyz_derivative": slope}
        ),
        "vehicle_torque_setpoint": logged(fast, {"float[3] xyz": torque}),
        "vehicle_land_detected": logged(2, {"bool landed": (time_s < 2) | (time_s > 64)}),
        "vehicle_status": logged(2, status),
    }
    if hover.probe == "sticks":
        sticks = dict(zip(("float roll", "float pitch", "float yaw"), probes.T, strict=True))
        topics["manual_control_setpoint"] = logged(50, sticks | {"float throttle": 0 * ones})
    elif hover.probe == "sines":
        offboard = 2 + 12 * ((time_s > 8) & (time_s < 54))
        topics["vehicle_status"] = logged(2, status | {"uint8_t nav_state": offboard})
    else:
        topics["autotune_attitude_control_status"] = logged(
            10 if hover.probe == "autotune" else 125, {"float[3] rate_sp": probes}
        )
    if hover.battery_scale != 1:
        topics["battery_status"] = logged(5, {"float scale": hover.battery_scale * ones})
    if last_of_eight_motors is not None:  # it touches that command twice a second
        motors = np.full((len(time_s), 8), 0.5)
        motors[time_s % 0.5 < 0.04, 7] = last_of_eight_motors
        topics["actuator_motors"] = logged(50, {"float[8] control": motors})
    changes = [(CHANGE_S, parameter(*item)) for item in hover.changed.items()]
    return write_ulog(path, topics, first if logs_parameters else {}, changes)


def drawn_hover(seed):
    """Return an aircraft on which a release's default gains are stable. One in five is rigid."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    bends = seed % 5 > 0
    while True:
        roll = between(40, 300)
        share = between(0.1, 1.0) * random.choice([1, 1, -0.5])
        hover = Hover(
            effectiveness=(roll, roll * between(0.8, 1.25), roll * between(0.1, 0.3)),
            lag=between(0.02, 0.12),
            delay=between(0.002, 0.01),
            mode=(between(8, 40) * bends, share, between(0.01, 0.06)),
            probe=str(random.choice(["steps", "autotune", "sticks", "sines"])),
            parameters=RELEASES[random.choice(list(RELEASES))],
            noise=between(0.005, 0.06),
            dropout_every_s=between(3, 15) * (random.random() < 0.4),
            seed=seed,
        )
        if all(true_margins(hover, axis=axis)[0] for axis in range(3)):
            return hover
