"""What PX4's own parameters mean for the safety of an offboard flight."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from ..parameters.settings import Settings
from .findings import Finding, Severity
from .mavlink_links import is_usb

_Verdict = tuple[Severity, str, str]
_Px4 = Mapping[str, float]

_ADVISED_LOSS_S = 0.5
_NO_STICKS = 4  # COM_RC_IN_MODE
_TERMINATION_OFF = 121212  # CBRK_FLIGHTTERM
_MOTORS_STOP = (5, 6)  # NAV_RCL_ACT and NAV_DLL_ACT
_TOO_FAST_STICKS = 5.0  # from the centre to an end in 0.2 s
_LOOPBACK = 0x7F000001
_ETHERNET = 1000  # UXRCE_DDS_CFG
_PORT_SPEEDS: dict[float, str] = {100 + n: f"SER_TEL{n}_BAUD" for n in range(1, 5)}
_ADVISED_BAUD = 921600
_ESSENTIAL = ("COM_OF_LOSS_T", "COM_OBL_RC_ACT", "COM_RC_OVERRIDE", "MAV_SYS_ID")
_SUCCESSORS = {"COM_RC_OVERRIDE": "MAN_OVERRIDE_SPD"}  # from 1.18


def review(px4: Mapping[str, float], settings: Settings) -> list[Finding]:
    """Judge each parameter that matters and that `px4` holds; an essential one must be there."""
    findings = []
    for name, rule in _RULES.items():
        if name not in px4:
            if name in _ESSENTIAL and _SUCCESSORS.get(name) not in px4:
                fix = "save all of the vehicle's parameters and check again"
                findings.append(Finding(name, "warning", f"{name} is not in the file", fix))
        elif not math.isfinite(px4[name]):
            findings.append(Finding(name, "error", f"{name} is not a number", "set it again"))
        else:
            severity, effect, fix = rule(px4[name], px4, settings)
            findings.append(Finding(name, severity, f"{name} is {px4[name]:g}: {effect}", fix))
    return findings


def review_link(address: str, px4: _Px4, settings: Settings) -> list[Finding]:
    """Judge the MAVLink link that the parameters came over."""
    findings = []
    if is_usb(address):
        cause = "with USB connected, PX4 does not check its power supply or sound a low battery"
        fix = "for flights, run MAVLink over a UART or Ethernet instead"
        findings.append(Finding("usb", "warning", cause, fix))
    used = [n for n in range(3) if px4.get(f"MAV_{n}_CONFIG")]
    silent = [f"MAV_{n}_FORWARD" for n in used if not px4.get(f"MAV_{n}_FORWARD")]
    if silent and settings.text("mission.source") == "autotune":
        cause = f"{silent[0]} is 0, so the pilot may not get the messages of autotune"
        fix = "set it to 1 for the companion's link and for the ground station's"
        findings.append(Finding("forwarding", "warning", cause, fix))
    return findings


def _ok(effect: str) -> _Verdict:
    return "ok", effect, ""


def _offboard_loss_time(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    ours, fix = settings.number("px4.offboard_loss_s"), f"set it to {_ADVISED_LOSS_S}"
    if value <= 0:
        return "error", "PX4 treats every heartbeat as timed out", fix
    if value < ours:
        return (
            "error",
            f"px4.offboard_loss_s is {ours:g}, so setpoints could resume during PX4's failsafe",
            f"set both to {_ADVISED_LOSS_S}",
        )
    if value > _ADVISED_LOSS_S:
        return "warning", f"after a lost link the last setpoint is flown for {value:g} s", fix
    return _ok("PX4 soon takes over after a lost link")


def _offboard_loss_action(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    fix = "set it to 5 (hold), or to 0 (position mode) with a pilot on RC"
    if value == 5:
        return _ok("after a lost link PX4 holds position")
    if value == 4:
        # Our stream stops at any failsafe, so this one fires too, and Land outranks Return.
        effect = "a low battery, a geofence or lost RC ends in a landing on the spot, not a return"
        return "warning", effect, fix
    if value == 3:
        return (
            "warning",
            "after a lost link PX4 climbs and flies home, regardless of obstacles",
            fix,
        )
    if value in (6, 7):
        return "error", "a lost link stops the motors in flight", fix
    if value not in (0, 1, 2):
        return "error", "PX4 defines no failsafe for this value", fix
    if px4.get("COM_RC_IN_MODE") == _NO_STICKS:
        return "error", "a lost link hands over to sticks that COM_RC_IN_MODE turns off", fix
    if value != 0:
        return "warning", "after a lost link the vehicle drifts until the pilot catches it", fix
    if settings.flag("mission.auto_start"):
        return "warning", "without a pilot on RC, a lost link ends in a drifting descent", fix
    return _ok("after a lost link the pilot has position mode, so RC must be on")


def _stick_override(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if not int(value) & 2:
        return "warning", "moving the sticks does not end offboard", "set it to 3"
    if not int(value) & 1:
        return "warning", "moving the sticks does not end PX4's hold or landing", "set it to 3"
    return _ok("moving the sticks gives the pilot control")


def _stick_override_speed(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value < 0:
        return "warning", "moving the sticks does not end offboard", "set it to 1"
    if value == 0:
        return "error", "the sticks' drift alone can end offboard", "set it to 1"
    if value >= _TOO_FAST_STICKS:
        return "error", "no pilot moves the sticks fast enough to take over", "set it to 1"
    return _ok("moving the sticks quickly gives the pilot control")


def _stick_input(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value == _NO_STICKS:
        return "warning", "sticks are ignored, so no pilot can take over", "set it to 0 for RC"
    return _ok("stick input is enabled")


def _rc_loss_action(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value in _MOTORS_STOP:
        return "error", "losing RC stops the motors", "set it to 1 (hold), 2 (return) or 3 (land)"
    return _ok("losing RC does not stop the motors")


def _rc_loss_exceptions(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if int(value) & 4:
        effect = "offboard continues when RC is lost, with no pilot to take over"
        return "warning", effect, f"set it to {int(value) & ~4}, unless you fly without RC"
    return _ok("losing RC ends offboard")


def _ground_station_loss(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value in _MOTORS_STOP:
        return "error", "losing the ground station stops the motors", "set it to 0 or 1 (hold)"
    if value:
        effect = "PX4 does not arm without a ground station"
        return "warning", effect, "keep QGroundControl connected, or set it to 0"
    return _ok("no ground station is needed")


def _geofence_action(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    fix = "set it to 2 (hold), 3 (return) or 5 (land)"
    if value == 4:
        return "error", "crossing PX4's geofence stops the motors", fix
    if value in (0, 1):
        return "warning", "PX4's geofence would not stop a fly-away", fix
    if px4.get("GF_MAX_HOR_DIST") == 0 and px4.get("GF_MAX_VER_DIST") == 0:
        effect = "PX4 has no distance or height at which to act"
        return "warning", effect, "set GF_MAX_HOR_DIST and GF_MAX_VER_DIST, or upload a geofence"
    return _ok("PX4 acts at its own geofence")


def _termination_angle(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    ours = settings.number("safety.max_tilt_deg")
    if value == 0 or px4.get("CBRK_FLIGHTTERM", _TERMINATION_OFF) == _TERMINATION_OFF:
        return _ok("no tilt stops the motors after take-off")
    if value <= ours:
        effect = f"PX4 stops the motors at this tilt, and safety.max_tilt_deg is {ours:g}"
        return "error", effect, "raise it, or lower safety.max_tilt_deg"
    return _ok("the hand-over comes before the tilt that stops the motors")


def _battery_action(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value == 0:
        return "warning", "the mission continues with an empty battery", "set it to 2 (land) or 3"
    return _ok("a low battery ends the mission")


def _landing_speed(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    needed = 1.1 * value
    if (
        settings.text("level") == "position"
        and settings.number("mission.landing_speed_m_s") < needed
    ):
        effect = f"PX4 detects a landing only in a commanded descent of {needed:.2f} m/s or more"
        return "error", effect, "lower it, or raise mission.landing_speed_m_s"
    return _ok("PX4 can detect the landing")


def _landed_thrust(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    """Below the position level, this plus 0.01 is the thrust that PX4 takes for landed."""
    if (
        settings.text("level") != "position"
        and settings.number("limits.thrust_min") <= value + 0.01
    ):
        effect = "PX4 could mistake the minimum thrust in flight for a landing"
        return "warning", effect, f"raise limits.thrust_min above {value + 0.01:.3g}"
    return _ok("only the thrust cut at touchdown counts as a landing")


def _disarm_after_landing(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value <= 0:
        return "warning", "PX4 stays armed after it lands", "set it to 2"
    return _ok("PX4 disarms after it lands")


def _disarm_before_take_off(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if 0 < value < 5:
        return "warning", "PX4 may disarm before a slow take-off", "set it to 10"
    return _ok("there is time to take off")


def _hover_thrust(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    ours = settings.number("hover_thrust")
    if abs(value - ours) > 0.1 * ours:
        effect = f"hover_thrust is {ours:g}, so the vehicle may sink or climb at a hand-over"
        return "warning", effect, "set both to the thrust logged in a steady hover"
    return _ok("it agrees with hover_thrust")


def _system_id(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    ours = settings.integer("px4.system_id")
    if value != ours:
        effect = f"px4.system_id is {ours}, so PX4 ignores every command, the hand-over's too"
        return "error", effect, f"set px4.system_id to {value:g}"
    return _ok("it agrees with px4.system_id")


def _bridge_port(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value == 0:
        fix = "choose the companion's port, unless a script starts the client or you use Zenoh"
        return "warning", "the DDS client does not start", fix
    speed = _PORT_SPEEDS.get(value, "")
    if px4.get(speed, _ADVISED_BAUD) < _ADVISED_BAUD:
        effect = f"{speed} is {px4[speed]:.0f}, which is too slow for PX4's topics"
        return "warning", effect, f"set {speed} to {_ADVISED_BAUD} or more"
    return _ok("the DDS client starts at boot")


def _agent_address(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value == _LOOPBACK and px4.get("UXRCE_DDS_CFG") == _ETHERNET:
        fix = "set it to the companion's address as one number: 10.41.10.1 is 170461697"
        return "error", "that is 127.0.0.1, so PX4 never reaches the agent over Ethernet", fix
    return _ok("it matters only over Ethernet" if value == _LOOPBACK else "it names a computer")


def _time_sync(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    if value and px4.get("UXRCE_DDS_CFG", 0) not in (0, _ETHERNET):
        effect = "PX4 publishes nothing until time sync converges, which on serial it may never do"
        return (
            "warning",
            effect,
            "set it to 0, unless another node needs PX4's timestamps in Unix time",
        )
    if value:
        return _ok("timestamps follow the companion's clock and may jump; 0 gives steady ones")
    return _ok("timestamps count steadily from boot")


def _old_release(value: float, px4: _Px4, settings: Settings) -> _Verdict:
    effect = "only PX4 1.13 and older have this parameter, and they have no uXRCE-DDS client"
    return "warning", effect, "update to PX4 1.14 or later, and save the parameters again"


_RULES: dict[str, Callable[[float, _Px4, Settings], _Verdict]] = {
    "COM_OBL_ACT": _old_release,
    "COM_OF_LOSS_T": _offboard_loss_time,
    "COM_OBL_RC_ACT": _offboard_loss_action,
    "COM_RC_OVERRIDE": _stick_override,
    "MAN_OVERRIDE_SPD": _stick_override_speed,
    "COM_RC_IN_MODE": _stick_input,
    "NAV_RCL_ACT": _rc_loss_action,
    "COM_RCL_EXCEPT": _rc_loss_exceptions,
    "NAV_DLL_ACT": _ground_station_loss,
    "GF_ACTION": _geofence_action,
    "FD_FAIL_R": _termination_angle,
    "FD_FAIL_P": _termination_angle,
    "COM_LOW_BAT_ACT": _battery_action,
    "LNDMC_Z_VEL_MAX": _landing_speed,
    "MPC_MANTHR_MIN": _landed_thrust,
    "COM_DISARM_LAND": _disarm_after_landing,
    "COM_DISARM_PRFLT": _disarm_before_take_off,
    "MPC_THR_HOVER": _hover_thrust,
    "MAV_SYS_ID": _system_id,
    "UXRCE_DDS_CFG": _bridge_port,
    "UXRCE_DDS_AG_IP": _agent_address,
    "UXRCE_DDS_SYNCT": _time_sync,
}
REVIEWED = frozenset(_RULES)
