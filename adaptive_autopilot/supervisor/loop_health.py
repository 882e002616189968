"""Whether one loop answers the odometry, follows the supervisor, and gives finite numbers."""

from __future__ import annotations

from ..loops.logic import SUPERVISOR_PATIENCE, is_sound
from ..loops.watchdog import Watchdog
from ..messages import ALOFT, AttitudeOutput, PositionOutput


class LoopHealth:
    """Each output repeats the stamp of the guidance that it follows. So a loop that runs but no
    longer hears the supervisor is found here, and no loop has to decide that for itself.
    """

    def __init__(self, name: str, timeout_s: float) -> None:
        self.name = name
        self.is_sound = True
        self.is_alone = False  # it has gone without guidance for long enough to give up
        self.commanded_us = 0  # the last step's stamp, if the loop flew the vehicle with it
        self._patience_us = 1e6 * SUPERVISOR_PATIENCE * timeout_s
        self._answers = Watchdog(timeout_s)
        self._follows = Watchdog(SUPERVISOR_PATIENCE * timeout_s)
        self._followed_us = -1

    def on_output(self, output: PositionOutput | AttitudeOutput) -> None:
        self._answers.on_answer()
        self.is_sound = is_sound(output)
        step = output.step
        # After a gap in the odometry, the guidance is old for that reason alone.
        self.is_alone = (
            step.dt > 0.0 and step.stamp_us - step.guidance.stamp_us >= self._patience_us
        )
        self.commanded_us = step.stamp_us if step.guidance.phase in ALOFT else 0
        if output.step.guidance.stamp_us != self._followed_us:
            self._followed_us = output.step.guidance.stamp_us
            self._follows.on_answer()

    def on_sample(self, now: float, after_gap: bool) -> None:
        self._answers.on_sample(now, after_gap)
        self._follows.on_sample(now, after_gap)

    def silence(self, now: float) -> str:
        """Return what the loop fails to do, or nothing."""
        if not self._answers.alive(now):
            return f"the {self.name} loop does not answer"
        if not self._follows.alive(now):
            return f"the {self.name} loop does not follow the supervisor"
        return ""
