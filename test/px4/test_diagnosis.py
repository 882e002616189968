import math
from dataclasses import replace

import pytest
from simulated import settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import State
from adaptive_autopilot.control.maths.rotations import IDENTITY
from adaptive_autopilot.control.maths.vectors import ZERO
from adaptive_autopilot.px4.diagnosis import Observation, diagnose
from adaptive_autopilot.px4.layouts import layouts
from adaptive_autopilot.px4.wire import channels


def firmware(release="1.16", namespace="", suffixes=True, hz=100, **latest):
    """What a healthy PX4 of that release shows."""
    table = channels(layouts(release), suffixes)
    topics = [f"{namespace}/{channel.topic}" for channel in table.values() if channel.layout]
    return Observation(
        published=[topic for topic in topics if "/out/" in topic],
        subscribed=[topic for topic in topics if "/in/" in topic],
        sizes={kind: c.layout.struct.size for kind, c in table.items() if c.layout},
        latest={
            m.Odometry: m.Odometry(0, State(latest.get("position", ZERO), ZERO, IDENTITY, ZERO), 0),
            m.Status: m.Status(False, 4, 4, False, True, False, latest.get("system_id", 1)),
            m.LocalFrame: m.LocalFrame(latest.get("valid", True), None),
        },
        arrivals_s=[step / hz for step in range(2 * hz)],
    )


def last_finding(seen, ours="1.16", **values):
    return diagnose(seen, channels(layouts(ours)), settings(**values))[-1]


def test_a_healthy_link_passes_and_gets_a_recommendation():
    finding = last_finding(firmware())
    assert finding.severity == "ok"
    assert "level rates is recommended" in finding.cause


JITTERY = [step // 10 * 0.1 + step % 10 * 0.001 for step in range(200)]


@pytest.mark.parametrize(
    ("seen", "name", "words"),
    [
        (Observation(), "agent", "MicroXRCEAgent"),
        (replace(firmware(), sizes={}), "agent", "nothing arrives"),
        (firmware(namespace="/px4_1"), "namespace", "/px4_1"),
        (firmware("1.18"), "suffix", "vehicle_status_v4"),
        (firmware("1.17"), "suffix", "vehicle_local_position_v1"),
        (firmware(suffixes=False), "suffix", "px4.topic_suffixes"),
        (firmware(system_id=7), "system id", "px4.system_id to 7"),
        (firmware(valid=False), "position", "GPS"),
        (firmware(position=(math.nan,) * 3), "position", "NED"),
        (replace(firmware(), rivals=["mavros"]), "offboard", "mavros"),
        (replace(firmware(), subscribed=[]), "level", "offboard_control_mode"),
        (firmware(hz=22), "link", "or level position"),
        (replace(firmware(), arrivals_s=JITTERY), "link", "within 91 ms"),
        (
            replace(firmware(), arrivals_s=[*firmware().arrivals_s, 3.0]),
            "link",
            "stopped for 1.0 s",
        ),
    ],
)
def test_each_problem_gets_its_cause_and_fix(seen, name, words):
    finding = last_finding(seen)
    assert (finding.name, finding.severity) == (name, "error")
    assert finding.fix
    assert words in f"{finding.cause} {finding.fix}"


@pytest.mark.parametrize(("theirs", "ours"), [("1.14", "1.15"), ("1.15", "1.14")])
def test_releases_with_the_same_topic_names_are_distinguished_by_size(theirs, ours):
    assert last_finding(firmware(theirs), ours).name == "px4_msgs"


def test_a_slow_link_is_enough_for_the_position_level():
    assert last_finding(firmware(hz=22), level="position").severity == "ok"


def test_a_px4_that_is_still_starting_is_not_taken_for_another_release():
    seen = firmware()
    del seen.sizes[m.Odometry]
    finding = last_finding(seen)
    assert finding.severity == "error"
    assert "does not match" not in finding.cause
    assert "wait for PX4" in finding.fix
