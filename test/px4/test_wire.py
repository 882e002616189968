import json
import math

import numpy as np
import pytest
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from simulated import Flight

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.maths.rotations import from_euler
from adaptive_autopilot.errors import InputError
from adaptive_autopilot.parameters.schema import RELEASES
from adaptive_autopilot.px4 import cdr
from adaptive_autopilot.px4.layouts import layouts
from adaptive_autopilot.px4.wire import INPUTS, channels

LAYOUTS = layouts("1.16")


def test_our_layouts_read_what_real_px4_sent(samples):
    checked = set()
    for sample in json.loads((samples / "px4-v1.16" / "wire_samples.json").read_text()):
        layout = LAYOUTS.get(sample["type"].rpartition("/")[2])
        if layout is not None:
            assert sample["topic"] == f"/fmu/out/{layout.topic}"
            ours = layout.unpack(bytes.fromhex(sample["cdr_hex"]))
            assert list(ours) == list(sample["decoded"])
            for name, value in sample["decoded"].items():
                np.testing.assert_equal(np.array(ours[name], float), np.array(value, float))
            checked.add(layout.name)
    assert len(checked) == 5


def test_every_topic_is_one_that_real_px4_bridges(samples):
    bridged = json.loads((samples / "px4-v1.16" / "topics.json").read_text())
    for channel in channels(LAYOUTS).values():
        if channel.layout:  # the user's node is remapped from PX4's own topics
            assert (
                bridged[f"/{channel.topic.replace(INPUTS, 'fmu/in')}"]["type"] == channel.type_name
            )


@pytest.mark.parametrize(
    ("release", "suffixes"),
    [
        ("1.14", ["", "", ""]),
        ("1.15", ["", "", ""]),
        ("1.16", ["_v1", "", ""]),
        ("1.17", ["_v1", "_v1", ""]),
        ("1.18", ["_v4", "_v1", "_v1"]),
    ],
)
def test_suffixes_follow_the_message_version(release, suffixes):
    names = ["vehicle_status", "vehicle_local_position", "vehicle_command_ack"]
    for wanted, table in (
        (suffixes, channels(layouts(release))),
        ([""] * 3, channels(layouts(release), False)),
    ):
        topics = [table[kind].topic for kind in (m.Status, m.LocalFrame, m.CommandAck)]
        assert topics == [
            f"fmu/out/{name}{suffix}" for name, suffix in zip(names, wanted, strict=True)
        ]


def test_an_unknown_release_is_refused():
    with pytest.raises(InputError, match=r"1\.13 is not supported"):
        layouts("1.13")


@pytest.mark.parametrize("release", RELEASES)
def test_every_message_of_a_flight_is_the_cdr_that_another_library_writes(release):
    table, store = channels(layouts(release)), get_typestore(Stores.ROS2_HUMBLE)
    for layout in layouts(release).values():
        store.register(get_types_from_msg(layout.definition(), layout.type_name))
    flight = Flight(
        level="rates" if release == "1.14" else "torque", vehicle__faults="position-loop-dies@4"
    )
    latest = {type(message): message for message in flight.run(7.0)}
    assert len(latest) >= 14
    for kind, message in latest.items():
        channel = table[kind]
        data = channel.encode(message)
        again = bytes(
            store.serialize_cdr(store.deserialize_cdr(data, channel.type_name), channel.type_name)
        )
        assert data.rstrip(b"\0") == again.rstrip(b"\0")
        if channel.decode and kind is not m.LocalFrame:  # whose motion is for other nodes alone
            assert channel.encode(channel.decode(data)) == data


def test_named_values_come_back():
    data = cdr.pack_named_values(1_700_000_000_123_456, ("a", "rate/p/x"), [1.5, -2.0])
    assert cdr.unpack_named_values(data) == (1_700_000_000_123_456, {"a": 1.5, "rate/p/x": -2.0})


def test_odometry_in_another_frame_is_turned_into_ned_or_is_not_used():
    def decoded(pose_frame, velocity_frame):
        east = from_euler(math.pi / 2, 0.0, 0.0)
        data = LAYOUTS["VehicleOdometry"].pack(
            pose_frame=pose_frame, velocity_frame=velocity_frame, q=east, velocity=(2.0, 0.0, 0.0)
        )
        return channels(LAYOUTS)[m.Odometry].decode(data).state

    assert decoded(1, 3).velocity == pytest.approx((0.0, 2.0, 0.0), abs=1e-6)
    assert math.isnan(decoded(1, 2).velocity[0])
    assert math.isnan(decoded(2, 1).position[0])
