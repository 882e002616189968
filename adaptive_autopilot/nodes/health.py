"""The supervisor's state, for `/diagnostics` and for `fly`'s status line."""

from __future__ import annotations

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from ..control.maths.vectors import norm, sub
from ..messages import ALOFT, Phase
from ..supervisor.active_mission import ActiveMission
from ..supervisor.supervisor import Supervisor


def health(supervisor: Supervisor) -> dict[str, str]:
    values = {"phase": supervisor.phase.name.lower()}
    active = supervisor.active_mission
    if supervisor.phase is Phase.WAITING:
        values["waiting_for"] = supervisor.refusal or supervisor.objection or supervisor.waiting_for
    elif active is not None and supervisor.phase in ALOFT:
        error = norm(sub(active.reference.position, supervisor.guard.state.position))
        if isinstance(active, ActiveMission):
            values["waypoint"] = str(active.navigator.index)
        values["error_m"] = f"{error:.2f}"
        values["odometry_hz"] = f"{supervisor.link.rate_hz:.0f}"
    values["adaptation"] = supervisor.adaptation.name.lower()
    return values


def diagnostic(supervisor: Supervisor, name: str) -> DiagnosticStatus:
    values = health(supervisor)
    level = DiagnosticStatus.OK
    if supervisor.phase in (Phase.HOLDING, Phase.YIELDING):
        level = DiagnosticStatus.ERROR
    elif supervisor.phase in (Phase.WAITING, Phase.RELEASED):
        level = DiagnosticStatus.WARN
    return DiagnosticStatus(
        level=level,
        name=name,
        message=values.get("waiting_for", values["phase"]),
        hardware_id=f"PX4 system {supervisor.known.status.system_id}",
        values=[KeyValue(key=key, value=value) for key, value in values.items()],
    )
