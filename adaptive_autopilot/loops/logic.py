"""The position-loop and attitude-loop nodes' logic: when to run, and when to send."""

from __future__ import annotations

from typing import Final

from ..control.cascade.signals import Reference
from ..control.maths.vectors import ZERO, Vec3, add, add_scaled, norm
from ..messages import (
    ALOFT,
    LOOPS_COMMAND,
    NAV_OFFBOARD,
    Adaptation,
    AttitudeOutput,
    Event,
    Guidance,
    Identification,
    Message,
    NodeLogic,
    Odometry,
    OuterDesign,
    Phase,
    PositionOutput,
    RatesSetpoint,
    Status,
    Step,
    ThrustSetpoint,
    TorqueSetpoint,
    TrajectorySetpoint,
)
from ..parameters.settings import Settings
from ..parameters.tuning import tuning_from
from .attitude_controller import AttitudeController
from .authority import Authority, ModeRequest, Stream
from .controller import Controller
from .position_controller import PositionController
from .samples import GAP, GOOD, SampleGuard
from .watchdog import Watchdog

_GAINS_PERIOD_S: Final = 0.1
_MODEL_PERIOD_S: Final = 0.5
SUPERVISOR_PATIENCE: Final = 4.0
"""In loop timeouts: a stale reference does little harm."""
DEAD_AFTER_S: Final = 2.0
_BRAKING_S: Final = 0.5


class LoopLogic(NodeLogic):
    """The last loop in the level's chain sends setpoints and the heartbeat with them, so the
    heartbeat cannot outlive them.

    The supervisor decides who commands. If it falls silent, both loops hold position, or go on
    with a landing, and follow it again as soon as they hear it. After DEAD_AFTER_S the one that
    sends hands over to PX4. The other never gives up by itself.
    """

    def __init__(self, controller: Controller, settings: Settings, sends: bool) -> None:
        super().__init__()
        self.controller = controller
        self.revision = 0
        self.reports_gains = True
        self.sends = sends
        self._system_id = settings.integer("px4.system_id")
        self._hold = settings.text("safety.after_handover") == "hold"
        self._patience = SUPERVISOR_PATIENCE * settings.number("safety.loop_timeout_s")
        self._guard = SampleGuard()
        self._authority = Authority(settings)
        self._supervisor = Watchdog(self._patience)
        self._guidance = Guidance(0, Phase.WAITING, Adaptation.OFF, 0, 0, Reference(ZERO), 0.0)
        self._stream: Stream | None = None
        self._alone = False  # it holds position on its own guidance
        self._alone_since = 0.0
        self._has_told = False  # that the supervisor is dead
        self._yielding: ModeRequest | None = None
        self._barred = False  # from sending, until the supervisor begins a new segment of control
        self._lost_link = False
        self._gains_due = self._model_due = 0.0

    def retune(self, settings: Settings) -> None:
        self.controller.retune(tuning_from(settings))
        self.revision += 1

    def in_command(self) -> bool:
        return self._guidance.phase in LOOPS_COMMAND and not self._barred

    def receive(self, message: Message, now: float) -> None:
        if isinstance(message, Odometry):
            self._on_odometry(message, now)
        elif isinstance(message, Guidance):
            self._supervisor.on_answer()
            if message.phase not in LOOPS_COMMAND:
                self._stream = self._yielding = None
                self._barred = self._lost_link = False
            if self._yielding is None:
                self._guidance, self._alone, self._has_told = message, False, False
        elif isinstance(message, Status):
            self._authority.on_status(message, now)
            if self._stream is not None and message.nav_state != NAV_OFFBOARD:
                self._barred = True

    def _on_odometry(self, odometry: Odometry, now: float) -> None:
        guard = self._guard
        held, is_linked = self._authority.held(now), self._authority.link_up(now)
        self._authority.on_sample(now)
        if self._stream is not None and not held:
            self._barred = True
        self._lost_link = self._lost_link or (self._stream is not None and not is_linked)
        verdict = guard.judge(odometry, now)
        if verdict < GOOD:
            return
        self._supervisor.on_sample(now, verdict == GAP)
        in_command = self._guidance.phase in LOOPS_COMMAND
        if in_command and held and not self._barred:
            self._watch(now)
        elif in_command and self.sends and not self._has_told and not self._is_supervised(now):
            self._has_told = True  # nobody else is left to tell
            # After a lost link, DDS may find PX4 again here sooner than in the supervisor.
            name = "link-loss" if self._lost_link else "mission-dies"
            self.outbox.append(Event(name, "PX4 already has the vehicle", "error"))
        guidance = self._guidance
        if in_command and (self._barred or not held):
            guidance = self._with_phase(Phase.RELEASED, guidance.reference)
        elif guidance.reset_counter != guard.reset_counter:
            guidance = self._shifted(guidance)
        step = Step(guard.stamp_us, guard.dt, self.revision, guard.state, guidance)
        # After a gap this node may have been the one held up, and have missed a change of mode.
        allowed = in_command and held and not self._barred and verdict != GAP
        self._run(step, self.sends and allowed, now)
        if self.reports_gains and now >= self._gains_due:
            self._gains_due = now + _GAINS_PERIOD_S - 1e-3
            self.outbox.append(self.controller.gains(guard.stamp_us))
        if now >= self._model_due:
            self._model_due = now + _MODEL_PERIOD_S
            self.outbox.extend(self.controller.model(guard.stamp_us))

    def _watch(self, now: float) -> None:
        if not self._alone and not self._is_supervised(now):
            self._guidance, self._alone, self._alone_since = self._own_guidance(), True, now
            if not self.sends and self.controller.level != "position":
                detail = "the position loop does not hear the supervisor, and holds position"
                self.outbox.append(Event("mission-stalls", detail, "warning"))
        elif self._alone and self._guidance.phase is Phase.LANDING:
            was = self._guidance.reference
            lower = add_scaled(was.position, was.velocity, self._guard.elapsed)
            self._guidance = self._with_phase(
                Phase.LANDING, Reference(lower, was.velocity, yaw=was.yaw)
            )
        if self._alone and self.sends and self._yielding is None and not self._can_wait(now):
            hold = self._hold and self._guidance.phase in (Phase.MISSION, Phase.PAUSED)
            self._yielding, self._has_told = ModeRequest(hold, self._system_id, now), True
            self.outbox.append(Event("mission-dies", "the loops yield to PX4", "error"))
        request = self._yielding
        if request is not None and request.ignored(now):
            self._barred = True
        elif request is not None:
            request.repeat(now, self.outbox)

    def _shifted(self, old: Guidance) -> Guidance:
        """Move a reference from before an estimator reset, until the supervisor's own comes."""
        guard, was = self._guard, old.reference
        position, yaw = add(was.position, guard.jump), was.yaw + guard.yaw_jump
        reference = Reference(position, was.velocity, was.acceleration, yaw, was.yaw_rate)
        moved = self._with_phase(old.phase, reference)
        moved.adaptation = old.adaptation  # freezing it for one sample would end a probe
        return moved

    def _own_guidance(self) -> Guidance:
        """Stop nearby, with adaptation frozen, but keep the descent of a landing."""
        state, last = self._guard.state, self._guidance
        stop = add_scaled(state.position, state.velocity, _BRAKING_S)
        if last.phase is not Phase.LANDING:
            return self._with_phase(last.phase, Reference(stop, yaw=last.reference.yaw))
        sink = max(last.reference.velocity[2], 0.0)
        stop = (stop[0], stop[1], last.reference.position[2] + sink * self._patience)
        return self._with_phase(
            last.phase, Reference(stop, (0.0, 0.0, sink), yaw=last.reference.yaw)
        )

    def _with_phase(self, phase: Phase, reference: Reference) -> Guidance:
        last = self._guidance
        return Guidance(
            last.stamp_us,
            phase,
            Adaptation.OFF if last.adaptation is Adaptation.OFF else Adaptation.FROZEN,
            last.adaptation_epoch,
            self._guard.reset_counter,
            reference,
            last.ground_thrust,
        )

    def _beat(self, now: float) -> None:
        if self._stream is None:
            self._stream = Stream(self.controller.level, self._system_id)
        self._stream.beat(now, self.outbox)

    def _is_supervised(self, now: float) -> bool:
        return self._supervisor.alive(now)

    def _can_wait(self, now: float) -> bool:
        return self._guidance.phase in ALOFT and now - self._alone_since < DEAD_AFTER_S

    def _run(self, step: Step, send: bool, now: float) -> None:
        raise NotImplementedError


class PositionLoopLogic(LoopLogic):
    def __init__(self, settings: Settings) -> None:
        level = settings.text("level")
        self._loops = PositionController(tuning_from(settings), level)
        super().__init__(self._loops, settings, level == "position")

    def demand(self) -> Vec3:
        """Return the acceleration that the last step asked for, before any limit."""
        return self._loops.demand()

    def observer(self) -> float:
        return self._loops.observer()

    def receive(self, message: Message, now: float) -> None:
        if isinstance(message, OuterDesign):
            self._loops.follow(message)
        else:
            super().receive(message, now)

    def _run(self, step: Step, send: bool, now: float) -> None:
        output = self._loops.run(step)
        if send and is_sound(output):
            self.outbox.append(TrajectorySetpoint(self._loops.trajectory_setpoint(output)))
            self._beat(now)
        self.outbox.append(output)


class AttitudeLoopLogic(LoopLogic):
    """Follows the position loop's latest thrust vector rather than wait for this sample's."""

    def __init__(self, settings: Settings) -> None:
        level = settings.text("level")
        self._loops = AttitudeController(tuning_from(settings), level)
        super().__init__(self._loops, settings, level != "position")
        self.reports_gains = level != "position"
        if settings.text("preset") == "robust" and settings.flag("adaptation.enabled"):
            detail = "its bounds suit only frames of a few kilograms; `auto` suits any"
            self.outbox.append(Event("preset-robust", detail, "warning"))
        self._thrust: Vec3 = ZERO
        self._position_loop = Watchdog(self._patience)

    def receive(self, message: Message, now: float) -> None:
        if isinstance(message, Identification):
            self._loops.follow(message)
        elif not isinstance(message, PositionOutput):
            super().receive(message, now)
        elif is_sound(message):
            self._thrust = message.thrust
            self._position_loop.on_answer()

    def _is_supervised(self, now: float) -> bool:
        """A supervisor that leaves a dead position loop in command is as good as dead."""
        return super()._is_supervised(now) and (self._position_loop.alive(now) or not self.sends)

    def _can_wait(self, now: float) -> bool:
        return super()._can_wait(now) and self._position_loop.alive(now)

    def _run(self, step: Step, send: bool, now: float) -> None:
        if step.guidance.phase in ALOFT:
            self._position_loop.on_sample(now, step.dt == 0.0)
        output = self._loops.run(step, self._thrust)
        if send and is_sound(output):
            thrust = norm(output.thrust) + output.probe[3]
            if self._loops.level == "rates":
                self.outbox.append(RatesSetpoint(output.rates, thrust))
            else:  # PX4's allocator runs on the torque, so the thrust goes first
                self.outbox.append(ThrustSetpoint(thrust))
                self.outbox.append(TorqueSetpoint(output.torque))
            self._beat(now)
        self.outbox.append(output)
        keeper = self._loops.keeper
        if keeper is not None and (keeper.has_news or keeper.events):
            self.outbox.extend(keeper.events)
            self.outbox.extend(self._loops.model(step.stamp_us))
            keeper.events, keeper.has_news = [], False


def is_sound(output: PositionOutput | AttitudeOutput) -> bool:
    """Return whether all that could be sent to PX4 is finite, and would be so as a 32-bit float."""
    if isinstance(output, PositionOutput):
        size = norm(output.position.adaptive) + norm(output.velocity.adaptive)
    else:
        size = norm(output.rates) + norm(output.torque) + abs(output.probe[3])
    return size + norm(output.thrust) < 1e30
