"""The identifier node's logic. It reads the attitude loop's steps, and commands nothing."""

from __future__ import annotations

from typing import Final

from ..control.identification.change import ChangeDetector
from ..control.identification.model import Aircraft
from ..control.identification.motion import Motion
from ..control.identification.noise import GyroNoise, VelocityNoise
from ..control.maths.rotations import roll_pitch_yaw
from ..control.maths.vectors import GRAVITY, norm
from ..diagnosis.lost_effectiveness import Model
from ..diagnosis.steady import FaultWatch
from ..diagnosis.trim import OnBoardTorque, TrimMeter
from ..messages import (
    ALOFT,
    Adaptation,
    AttitudeOutput,
    Event,
    Gains,
    IdentifierState,
    Message,
    NodeLogic,
    Phase,
)
from ..missions.mission import is_autotune
from ..parameters.settings import Settings
from ..parameters.tuning import tuning_from
from .experiment import Experiment, Observed
from .model_report import ModelReport

# With the probe off: for an oscillation or a fault to show, under the gains that will be kept.
_QUIET_S: Final = 6.0
_PERIOD_S: Final = 0.5


class Progress:
    """In the mission `autotune`, decides when the pilot is told that the tuning is over."""

    def __init__(self) -> None:
        self._quiet_s = 0.0
        self._has_told = False

    def update(self, experiment: Experiment, dt: float) -> Event | None:
        """Call for each sample in which it learns. It tells again after any further probing."""
        is_over = experiment.is_verified is not None or bool(experiment.fault)
        self._quiet_s = self._quiet_s + dt if is_over else 0.0
        has_told, self._has_told = self._has_told, self._quiet_s > _QUIET_S
        if has_told or not self._has_told:
            return None
        if experiment.fault:
            return Event("not-tuned", f"the aircraft has a fault: {experiment.fault}", "warning")
        if not experiment.is_verified:
            detail = "the stability margins stayed too small; check for loose parts and vibration"
            return Event("not-tuned", detail, "warning")
        return Event("tuned", "take over and land, and the gains will be saved")


class IdentifierLogic(NodeLogic):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.reports_gains = True
        self._level = settings.text("level")
        self._tuning = tuning_from(settings)
        self._on_board, self._rotors = tuning_from(settings, True), settings.integer("px4.rotors")
        self._is_autotune = is_autotune(settings)
        self.is_needed = self._tuning.learning.enabled and self._level != "position"
        self._start(-1)

    def _start(self, epoch: int) -> None:
        """Create all that lasts for one flight."""
        self.experiment = Experiment(self._tuning, self._level, self.outbox, epoch)
        self._report = ModelReport(self._tuning, self._level)
        self._motion, self._progress = Motion(), Progress()
        self._gyro_noise, self._velocity_noise = GyroNoise(), VelocityNoise()
        self._change = ChangeDetector(self._on_board_p())
        self._last: AttitudeOutput | None = None
        self._earlier: list[float] = []  # the samples of a window's first half
        self._samples: list[float] = []
        self._half_s = self._quiet_s = self._flown_s = 0.0
        self._torque, self._trim = OnBoardTorque(self._on_board), TrimMeter()
        self._faults = FaultWatch(self._rotors)
        self._models: list[Model] = []

    def trust(self, aircraft: Aircraft) -> None:
        """Start the first flight from this model."""
        self._start(0)
        self.experiment.trust(aircraft)

    def receive(self, message: Message, now: float) -> None:
        if not self.is_needed:
            return
        if isinstance(message, Gains):
            self._report.take(message)
        elif isinstance(message, AttitudeOutput):
            self._on_step(message)

    def _on_step(self, output: AttitudeOutput) -> None:
        step, guidance = output.step, output.step.guidance
        if guidance.adaptation_epoch != self.experiment.epoch:
            self._start(guidance.adaptation_epoch)
            self._quiet_s = _PERIOD_S
        last, self._last, experiment = self._last, output, self.experiment
        experiment.outbox = self.outbox
        # A step that was lost on the way here leaves a gap, like one in the odometry.
        follows = (
            last is not None and abs(1e-6 * (step.stamp_us - last.step.stamp_us) - step.dt) < 1e-5
        )
        dt = step.dt if follows else 0.0
        self._motion.update(step.state, dt)
        flies = guidance.phase is Phase.MISSION or guidance.phase is Phase.PAUSED
        learns = guidance.adaptation is Adaptation.LEARNING or self._tuning.learning.probing_flight
        if self._level == "rates" and guidance.phase is Phase.SPOOL_UP:  # PX4 integrates already
            self._torque.update(output.rates, step.state.rates, step.dt)
        if flies:
            self._diagnose(output)
        else:
            self._trim.restart()
        if not (flies and learns):
            experiment.pause()
        if flies and learns and last is not None and dt > 0.0:
            self._measure(last, output, dt)
            if self._is_autotune and (news := self._progress.update(experiment, dt)):
                self.outbox.append(news)
        else:
            self._earlier, self._samples, self._half_s = [], [], 0.0
        self._quiet_s += step.dt
        if self._quiet_s >= _PERIOD_S or experiment.has_news:
            self._quiet_s = 0.0
            self.outbox.append(experiment.message(step.stamp_us))
            if self.reports_gains:
                self.outbox.append(
                    self._report.message(experiment, step.stamp_us, guidance.phase in ALOFT)
                )

    def _diagnose(self, output: AttitudeOutput) -> None:
        state, dt, torque = output.step.state, output.step.dt, output.torque
        if self._level == "rates":
            torque = self._torque.update(output.rates, state.rates, dt)
        self._flown_s += dt
        thrust, now, (roll, pitch, _) = (
            norm(output.thrust),
            self._flown_s,
            roll_pitch_yaw(state.attitude),
        )
        if not self._trim.update(now, thrust, torque, state.rates, state.velocity, roll, pitch, dt):
            return
        aircraft = self.experiment.aircraft
        if aircraft is not None:
            x, y = aircraft.roll, aircraft.pitch
            sds = (x.effectiveness_sd, y.effectiveness_sd)
            self._models.append((now, x.effectiveness, y.effectiveness, sds[0], sds[1]))
        for event in self._faults.news(self._trim.trims, self._models):
            self.experiment.fault = self.experiment.fault or event.detail
            self.outbox.append(event)

    def _measure(self, last: AttitudeOutput, output: AttitudeOutput, dt: float) -> None:
        motion, experiment = self._motion, self.experiment
        thrust = norm(last.thrust) + last.probe[3]
        motion.take_thrust(thrust, dt)
        self._gyro_noise.update(motion.rates, dt)
        self._velocity_noise.update(output.step.state.velocity, dt)
        experiment.advance(output.alarms, dt)
        aircraft = experiment.aircraft
        if aircraft is not None:
            settling = experiment.state is IdentifierState.IDENTIFYING
            change = self._change.update(aircraft, motion, last.torque, settling, dt)
            if change:
                experiment.on_change(change)
        if experiment.responses is None or last.probe[0] == 0.0:
            if self._samples:
                self._earlier, self._samples, self._half_s = [], [], 0.0
            return
        x, y, z, lift = last.probe
        command, rates = last.torque, motion.rates
        if self._level == "rates":  # the probe went as an offset on the rate setpoint
            p = self._tuning.rate.gains.p
            command, x, y, z = last.rates, x / p[0], y / p[1], z / p[2]
        self._samples += [dt, x, y, z, lift, command[0], command[1], command[2], thrust]
        self._samples += [rates[0], rates[1], rates[2], motion.lift - GRAVITY]
        self._half_s += dt
        if self._half_s >= 0.5 * experiment.signal.period_s:
            self._half_s -= 0.5 * experiment.signal.period_s
            if self._earlier:
                hover = motion.hover_thrust(aircraft.thrust.effectiveness if aircraft else 0.0)
                noises = (self._gyro_noise.density(), self._velocity_noise.density())
                seen = Observed(noises[0], noises[1], hover, motion.sample_s)
                experiment.on_window(self._earlier + self._samples, seen)
            self._earlier, self._samples = self._samples, []

    def _on_board_p(self) -> float:
        return self._tuning.rate.gains.p[0] if self._level == "rates" else 0.0
