"""The constants that users' nodes read from px4_msgs, for the one that this package compiles.

Each has the same value in every supported release that has it.
"""

from __future__ import annotations

# For each message, groups of a type, a prefix, and names with their values.
_CONSTANTS = {
    "VehicleStatus": """
        uint8 ARMING_STATE_ DISARMED=1 STANDBY=1 ARMED=2;
        uint8 NAVIGATION_STATE_ MANUAL=0 ALTCTL=1 POSCTL=2 AUTO_MISSION=3 AUTO_LOITER=4 AUTO_RTL=5
        ACRO=10 DESCEND=12 TERMINATION=13 OFFBOARD=14 STAB=15 AUTO_TAKEOFF=17 AUTO_LAND=18
        AUTO_FOLLOW_TARGET=19 AUTO_PRECLAND=20 ORBIT=21""",
    "VehicleCommand": """
        uint16 VEHICLE_CMD_ NAV_RETURN_TO_LAUNCH=20 NAV_LAND=21 NAV_TAKEOFF=22 DO_SET_MODE=176
        COMPONENT_ARM_DISARM=400;
        int8 ARMING_ACTION_ DISARM=0 ARM=1""",
    "VehicleCommandAck": """
        uint8 VEHICLE_CMD_RESULT_ ACCEPTED=0 TEMPORARILY_REJECTED=1 DENIED=2 UNSUPPORTED=3 FAILED=4
        IN_PROGRESS=5 CANCELLED=6""",
    "VehicleOdometry": """
        uint8 POSE_FRAME_ UNKNOWN=0 NED=1 FRD=2;
        uint8 VELOCITY_FRAME_ UNKNOWN=0 NED=1 FRD=2 BODY_FRD=3""",
}


def constants(message: str, release: str) -> str:
    """Return the lines of a .msg file."""
    absent = "DISARMED=1" if release == "1.14" else "STANDBY=1"  # renamed in 1.15
    groups = (group.split() for group in _CONSTANTS.get(message, "").split(";") if group)
    return "".join(
        f"{kind} {prefix}{entry}\n"
        for kind, prefix, *entries in groups
        for entry in entries
        if entry != absent
    )
