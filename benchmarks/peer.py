"""Flies another controller on the built-in vehicle, behind the same link and supervisor."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.maths.vectors import Vec3
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.sim.closed_loop import ClosedLoop
from adaptive_autopilot.sim.trace import Trace


class Peer(Protocol):
    thrust: float
    rates: Vec3
    torque: Vec3

    def update(self, step: m.Step) -> None: ...


def fly_peer(
    settings: Settings, start: Callable[[Settings, m.AttitudeOutput], Peer]
) -> dict[str, Any]:
    """Fly with the peer's setpoints in place of the loops', from lift-off to the final descent."""
    loop, trace = ClosedLoop(load_mission(settings.text("mission.source")), settings), Trace()
    loop.position_loop.reports_gains = loop.attitude_loop.reports_gains = False
    peer = None
    while not loop.finished() and loop.supervisor.phase is not m.Phase.LANDING:
        sent = loop.step()
        trace.take(sent, loop.vehicle.time)
        for output in sent:
            if (
                isinstance(output, m.AttitudeOutput)
                and output.step.guidance.phase is m.Phase.MISSION
            ):
                peer = peer or start(settings, output)
                peer.update(output.step)
                _replace(sent, peer)
    summary = trace.summary()
    return summary | {"completed": loop.supervisor.completed, "duration_s": None}


def _replace(sent: list[m.Message], peer: Peer) -> None:
    """The messages are still on the link, so the vehicle gets them as changed."""
    for message in sent:
        if isinstance(message, m.RatesSetpoint):
            message.rates, message.thrust = peer.rates, peer.thrust
        elif isinstance(message, m.ThrustSetpoint):
            message.thrust = peer.thrust
        elif isinstance(message, m.TorqueSetpoint):
            message.torque = peer.torque
