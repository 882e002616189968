"""MAVROS's bags, written by rosbags, of a flight east that lags 0.5 m behind its setpoint."""

import math

import numpy as np
import pytest
from bad_input import refusal
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.logs import read_flights

STORE = get_typestore(Stores.ROS2_HUMBLE)
for name, text in {
    "State": "bool connected\nbool armed\nbool guided\nbool manual_input\n"
    "string mode\nuint8 system_status",
    "ExtendedState": "uint8 vtol_state\nuint8 landed_state",
    "PositionTarget": "uint8 coordinate_frame\nuint16 type_mask\ngeometry_msgs/Point position\n"
    "geometry_msgs/Vector3 velocity\ngeometry_msgs/Vector3 acceleration_or_force\n"
    "float32 yaw\nfloat32 yaw_rate",
}.items():
    STORE.register(get_types_from_msg(f"std_msgs/Header header\n{text}", f"mavros_msgs/msg/{name}"))


def make(kind, *fields):
    package, _, name = kind.rpartition("/")
    return STORE.types[f"{package or 'geometry_msgs'}/msg/{name}"](*fields)


HEADER = make("std_msgs/Header", make("builtin_interfaces/Time", 0, 0), "map")
# In ENU and FLU: 30° north of east, nose 10° down, right side 5° down.
TURNED = make("Quaternion", *Rotation.from_euler("ZYX", [30, 10, 5], degrees=True).as_quat())
RATES, ZERO = make("Vector3", 0.1, 0.2, 0.3), make("Vector3", 0.0, 0.0, 0.0)
IMU = make("sensor_msgs/Imu", HEADER, TURNED, np.zeros(9), RATES, np.zeros(9), ZERO, np.zeros(9))


def pose(east, north):
    return make("Pose", make("Point", east, north, 2.0), TURNED)


def by_pose(t):
    return {
        "local_position/pose": make("PoseStamped", HEADER, pose(t, 0.0)),
        "imu/data": IMU,
        "setpoint_position/local": make("PoseStamped", HEADER, pose(t + 0.3, 0.4)),
    }


def by_odometry(t):
    twist = make("Twist", make("Vector3", 1.0, 0.0, 0.0), RATES)
    state = make("PoseWithCovariance", pose(t, 0.0), np.zeros(36))
    motion = make("TwistWithCovariance", twist, np.zeros(36))
    target = (1, 0b100111111000, pose(t + 0.3, 0.4).position, ZERO, ZERO, math.radians(30), 0.0)
    return {
        "local_position/odom": make("nav_msgs/Odometry", HEADER, "base_link", state, motion),
        "setpoint_raw/local": make("mavros_msgs/PositionTarget", HEADER, *target),
    }


def write(path, messages, prefix="/mavros", corrupt=bytes):
    with Writer(path, version=8) as writer:
        connections = {}
        for n in range(200):
            t = n / 20
            mode = "OFFBOARD" if t > 1 else "POSCTL"
            status = {
                "state": make("mavros_msgs/State", HEADER, True, 1 < t < 9, True, False, mode, 4),
                "extended_state": make("mavros_msgs/ExtendedState", HEADER, 0, 1 + (2 <= t < 8)),
            }
            for name, each in (status | messages(t)).items():
                topic = name if name.startswith("/") else f"{prefix}/{name}"
                if topic not in connections:
                    connections[topic] = writer.add_connection(
                        topic, each.__msgtype__, typestore=STORE
                    )
                data = corrupt(STORE.serialize_cdr(each, each.__msgtype__))
                writer.write(connections[topic], 10**18 + round(t * 1e9), data)
    return path


@pytest.mark.parametrize(("messages", "prefix"), [(by_pose, "/mavros"), (by_odometry, "/uav1")])
def test_a_mavros_flight_is_read_in_px4s_frames(tmp_path, messages, prefix):
    (flight,) = read_flights(write(tmp_path / "bag", messages, prefix))
    summary, row = summarise(flight), {name: values[100] for name, values in flight.columns.items()}
    assert (summary["duration_s"], summary["crashed"]) == (pytest.approx(5.95), False)
    assert (summary["position_rms_m"], summary["yaw_rms_deg"]) == pytest.approx((0.5, 0), abs=1e-4)
    assert row["position"] == pytest.approx([0, 5, -2])
    assert np.degrees(row["attitude"]) == pytest.approx([5, -10, 60])
    assert row["rates"] == pytest.approx([0.1, -0.2, -0.3])
    assert [mode.name for mode in flight.modes] == ["Position", "Offboard"]
    assert "velocity_setpoint" not in row


def test_odometrys_body_velocity_is_turned_into_the_world(tmp_path):
    (flight,) = read_flights(write(tmp_path / "bag", by_odometry))
    level, down = math.cos(math.radians(10)), math.sin(math.radians(10))
    assert flight.columns["velocity"][0] == pytest.approx([level / 2, level * 3**0.5 / 2, down])


def test_another_imu_in_the_bag_is_no_vehicle(tmp_path):
    path = write(tmp_path / "run", lambda t: by_pose(t) | {"/camera/imu/data": IMU})
    assert [flight.name for flight in read_flights(path)] == ["run"]


def test_messages_of_another_layout_give_no_figures(tmp_path):
    path = write(tmp_path / "bag", by_pose, corrupt=lambda data: bytes(data) + bytes(16))
    assert "local_position/pose do not fit the layout" in refusal(read_flights, path)
