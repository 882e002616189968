"""What can be wrong with the vehicle or the weather. Each docstring describes strength 1."""

from __future__ import annotations

import math
from typing import Final

from ..control.maths.vectors import GRAVITY, ZERO, Vec3, add, add_scaled, dot, norm, scale, sub
from ..errors import InputError
from ..parameters.settings import Settings
from ..text.fields import suggest
from .body import Body
from .faults import amount, entries
from .noise import STEP_S, Noise


class Scenario:
    """Nothing is wrong."""

    default_onset_s = 0.0

    def __init__(self, body: Body, strength: float, noise: Noise) -> None:
        self.body = body
        self.strength = strength
        self.noise = noise
        self.onset_s = 0.0  # after arming
        self.has_begun = False

    def begin(self) -> None:
        """Called at the onset."""

    def act(self, since_onset: float) -> None:
        """Called at every step from the onset on."""


class Wind(Scenario):
    """8 m/s from a random side, with the low-altitude Dryden gusts of MIL-F-8785C at 6 m."""

    def __init__(self, body: Body, strength: float, noise: Noise) -> None:
        super().__init__(body, strength, noise)
        self._speed = 8.0 * strength
        self._bearing = math.tau * noise.uniform()
        factor = 0.177 + 0.000823 * 20.0  # the standard is in feet
        self._sigma_down = 0.1 * self._speed
        self._sigma_level = self._sigma_down / math.pow(factor, 0.4)
        self._length_down = 6.096
        self._length_level = self._length_down / math.pow(factor, 1.2)
        self._first = self._second = ZERO  # unit-variance lags, and the same lagged again

    def act(self, since_onset: float) -> None:
        level = self._speed * STEP_S / self._length_level
        down = self._speed * STEP_S / self._length_down
        drive, a, b = self.noise.normal(), self._first, self._second
        self._second = (0.0, b[1] + level * (a[1] - b[1]), b[2] + down * (a[2] - b[2]))
        self._first = (
            a[0] * (1.0 - level) + math.sqrt(2.0 * level) * drive[0],
            a[1] * (1.0 - level) + math.sqrt(2.0 * level) * drive[1],
            a[2] * (1.0 - down) + math.sqrt(2.0 * down) * drive[2],
        )
        # Across the wind the spectrum is (1 + √3 Ts) / (1 + Ts)².
        cross = add_scaled(scale(a, math.sqrt(1.5)), b, math.sqrt(0.5) - math.sqrt(1.5))
        along, side = self._speed + self._sigma_level * a[0], self._sigma_level * cross[1]
        cos, sin = math.cos(self._bearing), math.sin(self._bearing)
        wind = (along * cos - side * sin, along * sin + side * cos, self._sigma_down * cross[2])
        self.body.wind = scale(wind, min(since_onset / 2.0, 1.0))


class Payload(Scenario):
    """30% more mass, off centre."""

    def begin(self) -> None:
        self.body.load(0.3 * self.strength)


class PayloadDrop(Scenario):
    """Takes off with the payload, and lets go of it at the onset, by default after 20 s."""

    default_onset_s = 20.0

    def __init__(self, body: Body, strength: float, noise: Noise) -> None:
        super().__init__(body, strength, noise)
        body.load(0.3 * strength)

    def begin(self) -> None:
        self.body.load(-0.3 * self.strength)


class SlungLoad(Scenario):
    """15% of the mass on a 1 m cable from the centre of mass. The cable can go slack."""

    def __init__(self, body: Body, strength: float, noise: Noise) -> None:
        super().__init__(body, strength, noise)
        self._mass = 0.15 * strength * body.airframe.mass_kg
        self._position = self._velocity = ZERO

    def act(self, since_onset: float) -> None:
        body = self.body
        if since_onset < STEP_S:
            below = min(body.position[2] + 1.0, 0.0)
            self._position = (body.position[0] + 0.1, body.position[1], below)
            self._velocity = body.velocity
        # The pull lasts for a step, so take the body in the middle of it. From its start, the pull
        # would lag, and a whirling load would gain energy from nothing.
        cable = sub(add_scaled(body.position, body.velocity, 0.5 * STEP_S), self._position)
        length = norm(cable)
        pull = ZERO  # on the load, per unit of its mass
        if length > 1.0:
            lengthening = dot(sub(body.velocity, self._velocity), cable) / length
            pull = scale(cable, max(1600.0 * (length - 1.0) + 40.0 * lengthening, 0.0) / length)
        body.pull = scale(pull, -self._mass)
        self._velocity = add_scaled(self._velocity, add(pull, (0.0, 0.0, GRAVITY)), STEP_S)
        self._position = add_scaled(self._position, self._velocity, STEP_S)
        if self._position[2] > 0.0:
            self._position = (self._position[0], self._position[1], 0.0)
            self._velocity = ZERO


class ChippedProp(Scenario):
    """By default after 20 s, a rotor loses 25%, and shakes the gyro by 0.1 rad/s."""

    default_onset_s = 20.0

    def act(self, since_onset: float) -> None:
        rotor = self.body.rotors[0]
        rotor.efficiency = max(1.0 - 0.25 * self.strength, 0.0)
        rotor.imbalance = self.body.airframe.vibration_rad_s + 0.1 * self.strength


class BatterySag(Scenario):
    """Every rotor loses 20% of its thrust, with a time constant of 30 s."""

    def act(self, since_onset: float) -> None:
        lost = 0.2 * self.strength * (1.0 - math.exp(-since_onset / 30.0))
        for rotor in self.body.rotors:
            rotor.supply = max(1.0 - lost, 0.0)


class LightFrame(Scenario):
    """Inertia × 0.4."""

    def begin(self) -> None:
        self.body.scale_inertia(math.pow(0.4, self.strength))


class HeavyFrame(Scenario):
    """Inertia × 3."""

    def begin(self) -> None:
        self.body.scale_inertia(math.pow(3.0, self.strength))


class WeakMotor(Scenario):
    """By default after 20 s, a random motor loses 25%. At strength 4 it has failed."""

    default_onset_s = 20.0

    def __init__(self, body: Body, strength: float, noise: Noise) -> None:
        super().__init__(body, strength, noise)
        self.rotor = int(noise.uniform() * len(body.rotors))

    def begin(self) -> None:
        self.body.rotors[self.rotor].health = max(1.0 - 0.25 * self.strength, 0.0)


class TwistedArm(Scenario):
    """The front right rotor leans by 5° around its arm."""

    def begin(self) -> None:
        rotor, arm = self.body.rotors[0], math.sqrt(2.0) * self.body.airframe.lever_m
        side = math.copysign(1.0, self.noise.uniform() - 0.5)
        turning = side * arm * math.sin(math.radians(5.0) * self.strength)
        rotor.levers = add(rotor.levers, (0.0, 0.0, turning))


class OffsetCentre(Scenario):
    """The centre of mass is 20% of the lever away from the middle, in a random direction."""

    def begin(self) -> None:
        size = 0.2 * self.strength * self.body.airframe.lever_m
        self.body.move_centre(_level(size, self.noise))


class SwappedMotors(Scenario):
    """Two neighbouring motors are plugged into each other's outputs, unless the strength is 0."""

    def begin(self) -> None:
        rotors = self.body.rotors
        at = int(self.noise.uniform() * len(rotors))
        if self.strength > 0.0:
            rotors[at].mix, rotors[at - 1].mix = rotors[at - 1].mix, rotors[at].mix


class HeadingError(Scenario):
    """The estimated heading is 60° off, as with a compass that is mounted wrongly."""

    def begin(self) -> None:
        self.body.heading_error = math.radians(60.0) * self.strength


class SensorBias(Scenario):
    """The estimator leaves a bias of 0.01 rad/s in each gyro axis, and of 0.2 m/s² in each
    accelerometer axis. Both are standard deviations.
    """

    def begin(self) -> None:
        self.body.gyro_bias = scale(self.noise.normal(), 0.01 * self.strength)
        self.body.accelerometer_bias = scale(self.noise.normal(), 0.2 * self.strength)


class GroundEffect(Scenario):
    """15% more thrust on the ground. It falls with the square of the height, on the scale of the
    frame's width.
    """

    def act(self, since_onset: float) -> None:
        above = 1.0 - self.body.position[2] / (2.0 * self.body.airframe.lever_m)
        self.body.cushion = 1.0 + 0.15 * self.strength / (above * above)


class Slope(Scenario):
    """Wherever the vehicle stands, the ground falls by 5° in one random direction."""

    def __init__(self, body: Body, strength: float, noise: Noise) -> None:
        super().__init__(body, strength, noise)
        body.stand_on(_level(math.radians(5.0) * strength, noise))


def _level(length: float, noise: Noise) -> Vec3:
    noise.uniform()  # the wind's bearing
    bearing = math.tau * noise.uniform()
    return (length * math.cos(bearing), length * math.sin(bearing), 0.0)


SCENARIOS: Final[dict[str, type[Scenario]]] = {
    "nominal": Scenario,
    "wind": Wind,
    "payload": Payload,
    "payload-drop": PayloadDrop,
    "slung-load": SlungLoad,
    "chipped-prop": ChippedProp,
    "battery-sag": BatterySag,
    "light-frame": LightFrame,
    "heavy-frame": HeavyFrame,
    "weak-motor": WeakMotor,
    "twisted-arm": TwistedArm,
    "offset-centre": OffsetCentre,
    "swapped-motors": SwappedMotors,
    "heading-error": HeadingError,
    "sensor-bias": SensorBias,
    "ground-effect": GroundEffect,
    "slope": Slope,
}
_STRONGEST: Final = 10.0


def parse_disturbances(text: str) -> dict[str, tuple[float, float]]:
    """Return the strength and the onset of each NAME[:STRENGTH][@SECONDS]; -1 is its own onset."""
    found: dict[str, tuple[float, float]] = {}
    for entry in entries(text):
        what, timed, when = entry.partition("@")
        name, scaled, size = what.partition(":")
        if name not in SCENARIOS:
            raise InputError(f"disturbance {entry!r} is unknown; {suggest(name, SCENARIOS)}")
        strength, onset = amount(size) if scaled else 1.0, amount(when) if timed else -1.0
        if not strength <= _STRONGEST or math.isnan(onset):
            raise InputError(
                f"disturbance {entry!r} needs a strength from 0 to {_STRONGEST:g} and a time after "
                f"arming, as in {name}:1.5@20"
            )
        if name in found:
            raise InputError(f"disturbance {name} is given twice; keep one")
        found[name] = (strength, onset)
    return found


def scenarios_of(settings: Settings, body: Body) -> list[Scenario]:
    """Return `vehicle.scenario`, and the `vehicle.disturbances` that act beside it."""
    wanted = parse_disturbances(settings.text("vehicle.disturbances"))
    main = settings.text("vehicle.scenario")
    if main in wanted and main != "nominal":
        raise InputError(f"{main} is both the scenario and a disturbance; keep one")
    wanted[main] = (settings.number("vehicle.strength"), settings.number("vehicle.onset_s"))
    scenarios = []
    for name, (strength, onset) in wanted.items():
        scenario = SCENARIOS[name](body, strength, Noise(settings.integer("vehicle.seed"), 2))
        scenario.onset_s = onset if onset >= 0.0 else scenario.default_onset_s
        scenarios.append(scenario)
    return scenarios
