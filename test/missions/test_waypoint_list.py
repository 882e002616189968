import math

import pytest
from bad_input import assert_loads_or_refuses, damaged_bytes, refusal

from adaptive_autopilot.messages import GeoPoint
from adaptive_autopilot.missions.files.reader import load_mission

HOME = "0\t1\t0\t16\t0\t0\t0\t0\t60.0\t10.0\t200.0\t1\n"
ROUTE = (
    "1\t0\t3\t22\t0.00000000\t0\t0\t0\t0.00000000\t0.00000000\t5.000000\t1\n"
    "2\t0\t3\t16\t2\t0\t0\t0\t60.00009\t10.0\t8\t1\n"
    "3\t0\t0\t16\t0\t0\t0\t90\t60.00018\t10.0\t206\t1\n"
    "4\t0\t3\t177\t2\t1\t0\t0\t0\t0\t0\t1\n"
    "5\t0\t3\t20\t0\t0\t0\t0\t0\t0\t0\t1\n"
)
SAVED = f"QGC WPL 110\n{HOME}{ROUTE}"


@pytest.fixture
def load(tmp_path):
    def load(text, name="site.waypoints"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_mission(str(tmp_path / name))

    return load


def route(mission):
    return [(round(w.position_ned_m[0]), -w.position_ned_m[2]) for w in mission.waypoints]


def test_mission_planners_list_is_flown_from_its_home(load):
    mission = load(SAVED)
    assert mission.home == GeoPoint(60, 10, 200)
    assert route(mission) == [(0, 5), (10, 8), (20, 6), (10, 8), (20, 6), (0, 6)]
    assert [w.hold_s for w in mission.waypoints[:3]] == [0, 2, 0]
    assert mission.notices == ()


def test_a_yaw_of_zero_is_north_only_in_a_file_that_can_leave_it_unset(load):
    assert [w.yaw_rad for w in load(SAVED).waypoints[:3]] == [None, None, math.pi / 2]
    with_unset = SAVED.replace("\t90\t", "\tnan\t")
    assert [w.yaw_rad for w in load(with_unset).waypoints[:3]] == [0, 0, None]


@pytest.mark.parametrize(
    "text",
    [
        SAVED.replace("\n", "\r\n\r\n").encode("utf-16"),
        SAVED.replace("\t", "  "),
        SAVED.replace("\t", ","),
        SAVED.replace("\t", "; "),
        f"# by hand\nQGC WPL 110\n# home\n{HOME}{ROUTE}",
    ],
)
def test_other_spellings_under_any_name_give_the_same_mission(load, text):
    assert load(text, "site.txt") == load(SAVED)


@pytest.mark.parametrize(
    "head",
    ["QGC WPL 120\n", "QGC WPL 110\n", "QGC WPL 110\n0\t1\t0\t16\t0\t0\t0\t0\t0\t0\t0\t1\n"],
)
def test_without_a_home_the_first_position_replaces_it(load, head):
    assert route(load(head + ROUTE.replace("3\t0\t0\t16", "3\t0\t3\t16")))[:2] == [(0, 5), (0, 8)]
    assert "home has no altitude" in refusal(load, head + ROUTE)


def test_a_take_off_in_the_first_row_is_not_taken_for_the_home(load):
    mission = load("QGC WPL 110\n0\t1\t3\t22\t0\t0\t0\tnan\t60\t10\t4\t1\n")
    assert route(mission)[0] == (0, 4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("QGC WPL 110\n0\t1\t0\t16\n", "line 2 has 4 values"),
        (SAVED.replace("60.00009", "60,00009"), "line 4, parameter 5 is '60,00009'; write"),
        (SAVED.replace("\t177\t", "\t82\t"), "item 4 is a spline"),
        (SAVED.replace("110", "100"), "begins with the line QGC WPL 110"),
        (f"QGC WPL 110\n{HOME}", "no waypoints"),
    ],
)
def test_a_bad_list_is_refused_by_line_or_item(load, text, cause):
    assert cause in refusal(load, text)


def test_no_damaged_list_ends_in_a_traceback(tmp_path):
    contents = damaged_bytes(SAVED.encode(), 300)
    assert_loads_or_refuses(
        lambda path: load_mission(str(path)), tmp_path / "a.waypoints", contents
    )
