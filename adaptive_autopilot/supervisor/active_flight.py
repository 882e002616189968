"""What the supervisor flies from lift-off to touchdown: a reference, inside an envelope."""

from __future__ import annotations

from ..control.cascade.signals import Preview, Reference, State
from ..control.maths.rotations import yaw_of
from ..control.maths.vectors import ZERO, Vec3, add, sub
from ..missions.mission import Mission
from ..parameters.settings import Settings
from .envelope import Envelope


def resting(state: State) -> Reference:
    """Return the reference that picks up from the vehicle's present motion."""
    return Reference(state.position, state.velocity, yaw=yaw_of(state.attitude))


class ActiveFlight:
    """The envelope works in the estimator's frame as it was at the start."""

    def __init__(
        self, placed: Mission, state: State, ground_down: float, settings: Settings
    ) -> None:
        self.envelope = Envelope(
            placed, (state.position[0], state.position[1], ground_down), placed.under(settings)
        )
        self.reference = resting(state)  # in the estimator's present frame
        self.offset = ZERO  # the estimator's resets since the start

    def shift(self, jump: Vec3, yaw_jump: float) -> None:
        self.offset = add(self.offset, jump)

    def update(self, state: State, dt: float) -> None:
        self.reference = self.advance(state, dt)
        error = sub(self.reference.position, state.position)
        self.envelope.update(sub(state.position, self.offset), state.attitude, error, dt)

    def preview(self) -> Preview | None:
        """Return what is known of the reference's future."""
        return None

    def advance(self, state: State, dt: float) -> Reference:
        raise NotImplementedError

    def pause(self) -> None:
        raise NotImplementedError

    def resume(self) -> None:
        raise NotImplementedError

    def descend(self) -> None:
        raise NotImplementedError

    def descend_from(self, state: State) -> None:
        """Go on down after a touchdown that was none."""
        raise NotImplementedError

    def restart_from(self, state: State) -> None:
        """Pick up from where a hold has left the vehicle, as if paused there."""
        raise NotImplementedError

    def climb_from(self, state: State) -> None:
        """Go on after a stop on the ground."""
        raise NotImplementedError
