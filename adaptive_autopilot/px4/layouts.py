"""Field layouts of the PX4 messages in use, for each supported release.

Only names, types and order are kept: that is all the wire format depends on.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import InputError
from ..parameters.schema import RELEASES

CDR_HEADER = b"\x00\x01\x00\x00"

# Values of VehicleOdometry's frames and of VehicleStatus's arming state.
FRAME_NED, FRAME_BODY = 1, 3
DISARMED, ARMED = 1, 2

_CODES = {
    "bool": "?",
    "int8": "b",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "uint64": "Q",
    "float32": "f",
    "float64": "d",
}

# Each group is a type and the fields of that type. `name>=N` exists from 1.N on, `name<N` before.
_FIELDS = {
    "VehicleOdometry": """
        uint64 timestamp timestamp_sample; uint8 pose_frame; float32[3] position; float32[4] q;
        uint8 velocity_frame; float32[3] velocity angular_velocity position_variance
        orientation_variance velocity_variance; uint8 reset_counter; int8 quality""",
    "VehicleStatus": """
        uint64 timestamp armed_time takeoff_time;
        uint8 arming_state latest_arming_reason latest_disarming_reason; uint64 nav_state_timestamp;
        uint8 nav_state_user_intention nav_state executor_in_charge>=15 nav_state_display>=18;
        bool accepts_offboard_setpoints>=18;
        uint32 valid_nav_states_mask>=15 can_set_nav_states_mask>=15;
        uint16 failure_detector_status<18; uint8 hil_state vehicle_type;
        bool failsafe failsafe_and_user_took_over; uint8 failsafe_defer_state>=15;
        bool gcs_connection_lost; uint8 gcs_connection_lost_counter;
        bool high_latency_data_link_lost is_vtol is_vtol_tailsitter in_transition_mode
        in_transition_to_fw; uint8 system_type system_id component_id;
        bool safety_button_available safety_off power_input_valid usb_connected
        open_drone_id_system_present open_drone_id_system_healthy parachute_system_present
        parachute_system_healthy avoidance_system_required<16 avoidance_system_valid<16
        traffic_avoidance_system_present>=18 rc_calibration_in_progress calibration_enabled
        pre_flight_checks_pass""",
    "VehicleLandDetected": """
        uint64 timestamp; bool freefall ground_contact maybe_landed landed in_ground_effect
        in_descend has_low_throttle vertical_movement horizontal_movement rotational_movement
        close_to_ground_or_skipped_check at_rest""",
    "VehicleLocalPosition": """
        uint64 timestamp timestamp_sample; bool xy_valid z_valid v_xy_valid v_z_valid;
        float32 x y z; float32[2] delta_xy; uint8 xy_reset_counter; float32 delta_z;
        uint8 z_reset_counter; float32 vx vy vz z_deriv; float32[2] delta_vxy;
        uint8 vxy_reset_counter; float32 delta_vz; uint8 vz_reset_counter;
        float32 ax ay az heading heading_var>=15 unaided_heading>=15 delta_heading;
        uint8 heading_reset_counter; bool heading_good_for_control; float32 tilt_var>=15;
        bool xy_global z_global; uint64 ref_timestamp; float64 ref_lat ref_lon;
        float32 ref_alt dist_bottom<16; bool dist_bottom_valid;
        float32 dist_bottom>=16 dist_bottom_var>=16 delta_dist_bottom>=16;
        uint8 dist_bottom_reset_counter>=16 dist_bottom_sensor_bitfield; float32 eph epv evh evv;
        bool dead_reckoning;
        float32 vxy_max vz_max hagl_min hagl_max<16 hagl_max_z>=16 hagl_max_xy>=16""",
    "VehicleCommandAck": """
        uint64 timestamp; uint32 command; uint8 result result_param1; int32 result_param2;
        uint8 target_system target_component<15; uint16 target_component>=15; bool from_external""",
    "VehicleCommand": """
        uint64 timestamp; float32 param1 param2 param3 param4; float64 param5 param6;
        float32 param7; uint32 command;
        uint8 target_system target_component source_system source_component<15;
        uint16 source_component>=15; uint8 confirmation; bool from_external""",
    "OffboardControlMode": """
        uint64 timestamp; bool position velocity acceleration attitude body_rate actuator<15
        thrust_and_torque>=15 direct_actuator>=15""",
    "TrajectorySetpoint": """
        uint64 timestamp; float32[3] position velocity acceleration jerk; float32 yaw yawspeed""",
    "VehicleRatesSetpoint": """
        uint64 timestamp; float32 roll pitch yaw; float32[3] thrust_body; bool reset_integral""",
    "VehicleThrustSetpoint": "uint64 timestamp timestamp_sample; float32[3] xyz",
    "VehicleTorqueSetpoint": "uint64 timestamp timestamp_sample; float32[3] xyz",
}

# MESSAGE_VERSION, where it is above 0.
_VERSIONS = {
    "VehicleStatus": {"1.16": 1, "1.17": 1, "1.18": 4},
    "VehicleLocalPosition": {"1.17": 1, "1.18": 1},
    "VehicleCommandAck": {"1.18": 1},
}

MESSAGES = tuple(_FIELDS)


class Layout:
    """A flat message of fixed size, and its little-endian CDR encoding."""

    def __init__(self, name: str, fields: Iterable[tuple[str, str]], version: int = 0) -> None:
        self.name = name
        self.fields = tuple(fields)  # (type, name), such as ("float32[3]", "position")
        self.version = version
        self.index: dict[str, int] = {}  # of each field's first element in a flat value list
        self._counts: dict[str, int] = {}
        form, offset, flat = "<4x", 0, 0
        for kind, field in self.fields:
            base, _, length = kind.rstrip("]").partition("[")
            count, code = int(length or 1), _CODES[base]
            size = struct.calcsize(code)
            padding = -offset % size
            form += f"{padding}x{count}{code}"
            offset += padding + count * size
            self.index[field] = flat
            self._counts[field] = count
            flat += count
        self.struct = struct.Struct(form)
        self._body = struct.Struct("<" + form[3:])
        self._zeros = [0] * flat

    @property
    def type_name(self) -> str:
        return f"px4_msgs/msg/{self.name}"

    @property
    def topic(self) -> str:
        """Return the topic's last part: the name in snake case, with `_vN` from version 1 on."""
        base = re.sub(r"(?<!^)(?=[A-Z])", "_", self.name).lower()
        return f"{base}_v{self.version}" if self.version else base

    def definition(self) -> str:
        """Return the text of a .msg file."""
        constant = [f"uint32 MESSAGE_VERSION={self.version}\n"] if self.version else []
        return "".join(constant + [f"{kind} {field}\n" for kind, field in self.fields])

    def pack(self, **values: Any) -> bytes:
        """Encode the named fields; the others are zero."""
        flat = self._zeros.copy()
        for field, value in values.items():
            start, count = self.index[field], self._counts[field]
            if count == 1:
                flat[start] = value
            else:
                flat[start : start + count] = value
        return CDR_HEADER + self._body.pack(*flat)

    def unpack(self, data: bytes) -> dict[str, Any]:
        flat = self.struct.unpack_from(data)
        return {
            field: flat[start]
            if (count := self._counts[field]) == 1
            else flat[start : start + count]
            for field, start in self.index.items()
        }


def layouts(release: str) -> dict[str, Layout]:
    """Return the layout of every message in use, by its name."""
    if release not in RELEASES:
        raise InputError(f"PX4 {release} is not supported; choose one of {', '.join(RELEASES)}")
    minor = int(release.split(".")[1])
    return {
        name: Layout(name, _fields_in(minor, text), _VERSIONS.get(name, {}).get(release, 0))
        for name, text in _FIELDS.items()
    }


def check_serves(release: Mapping[str, Layout], level: str) -> None:
    if level == "torque" and "thrust_and_torque" not in release["OffboardControlMode"].index:
        raise InputError("PX4 1.14 takes no thrust and torque over the bridge; use level rates")


def _fields_in(minor: int, text: str) -> Iterable[tuple[str, str]]:
    for group in text.split(";"):
        kind, *entries = group.split()
        for entry in entries:
            entry, _, since = entry.partition(">=")
            field, _, before = entry.partition("<")
            if int(since or 0) <= minor < int(before or 99):
                yield kind, field
