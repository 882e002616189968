import math
from itertools import pairwise

import pytest
import yaml
from bad_input import assert_loads_or_refuses, damaged_bytes, damaged_trees, refusal

from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.missions.mission import Waypoint

CLEAN = """\
format_version: 1
frame: ned
speed_m_s: 2
waypoints:
  - [0, 0, -3]
  - position: [10, 5, -4]
    via: [[5, 0, -3]]
    yaw_deg: 270
    hold_s: 1.5
    radius_m: 2e-1
    speed_m_s: 4
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "tour.yaml").write_text(text)
        return load_mission(str(tmp_path / "tour.yaml"))

    return load


def test_a_waypoint_takes_its_own_values_then_the_missions(load):
    assert load(CLEAN).waypoints == (
        Waypoint((0, 0, -3), speed_m_s=2),
        Waypoint((10, 5, -4), -math.pi / 2, 1.5, 0.2, 4, ((5, 0, -3),)),
    )


def test_the_same_flight_in_enu_gives_the_same_mission(load):
    enu = CLEAN.replace("ned", "ENU").replace("yaw_deg: 270", "yaw_deg: 180")
    enu = enu.replace("[10, 5, -4]", "[5, 10, 4]").replace("[5, 0, -3]", "[0, 5, 3]")
    assert load(enu.replace("[0, 0, -3]", "[0, 0, 3]")) == load(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("5, -4]", "5, 4]", "waypoint 2, position has z = 4, which is underground; z points down"),
        ("[[5, 0, -3]]", "[[5, 0, 3]]", "waypoint 2, via 1 has z = 3"),
        ("[0, 0, -3]", "[0, 0, 0]", "on the ground"),
        ("frame: ned", "frame: enu", "z points up"),
        ("frame: ned", "", "write `frame: ned`"),
        ("format_version: 1", "format_version: 2", "upgrade"),
        ("hold_s", "hold", "did you mean hold_s?"),
        ("waypoints", "waypoint", "did you mean waypoints?"),
        ("1.5", "-1", "hold_s is -1"),
        ("1.5", "1,5", "decimal point"),
        ("[0, 0, -3]", "[1,5, -3]", "decimal comma"),
        ("[0, 0, -3]", "[0, -3]", "list of 3"),
        ("[0, 0, -3]", "[.nan, 0, -3]", "finite"),
        ("[[5, 0, -3]]", "[&a [5, 0, -3]" + ", *a" * 5000 + "]", "over 5000 points"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_are_refused_with_the_place_and_the_fix(load, old, new, cause):
    message = refusal(load, CLEAN.replace(old, new))
    assert cause in message
    assert "tour.yaml" in message


def test_a_source_that_is_no_mission_is_distinguished(load):
    assert "did you mean figure-eight?" in refusal(load_mission, "figure_eight")
    assert "no such file" in refusal(load_mission, "absent.plan")


def test_the_default_mission_starts_and_ends_above_the_start_with_turns_and_climbs():
    points = [waypoint.position_ned_m for waypoint in load_mission("default").waypoints]
    assert points[0][:2] == points[-1][:2] == (0, 0)
    assert all(8 <= math.dist(a, b) <= 14 for a, b in pairwise(points))
    assert (min(-z for _, _, z in points), max(-z for _, _, z in points)) == (3, 6)
    assert len({math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in pairwise(points)}) > 4


def test_hover_holds_for_20_s_at_3_m():
    assert load_mission("hover").waypoints == (Waypoint((0, 0, -3), hold_s=20),)


def test_the_figure_eight_lies_on_a_lemniscate_and_keeps_its_yaw():
    start, leg = load_mission("figure-eight").waypoints
    assert start.yaw_rad == leg.yaw_rad == 0
    assert len({(north > 0, east > 0) for north, east, _ in leg.via_ned_m}) == 4
    for north, east, _ in leg.via_ned_m:
        assert abs(east) == pytest.approx(abs(north) * math.sqrt(1 - (north / 8) ** 2), abs=0.03)


def test_no_damaged_file_ends_in_a_traceback(tmp_path):
    trees = map(yaml.safe_dump, damaged_trees(yaml.safe_load(CLEAN), 300))
    contents = [*damaged_bytes(CLEAN.encode(), 400), *trees]
    assert_loads_or_refuses(lambda path: load_mission(str(path)), tmp_path / "bad.yaml", contents)
