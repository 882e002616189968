import json
import math

import pytest
from bad_input import assert_loads_or_refuses, damaged_bytes, damaged_trees, refusal

from adaptive_autopilot.messages import GeoPoint
from adaptive_autopilot.missions.files.reader import load_mission
from adaptive_autopilot.missions.placement import place
from adaptive_autopilot.missions.simulation import for_simulation
from adaptive_autopilot.parameters.settings import Settings

HOME = [60.0, 10.0, 200.0]
METRES_PER_DEGREE = 6_371_000 * math.pi / 180


def degrees(north, east):
    """At 60° north a degree of longitude is half as long as one of latitude."""
    return [60 + north / METRES_PER_DEGREE, 10 + 2 * east / METRES_PER_DEGREE]


def item(command, at=None, height=0, first=(0, 0, 0, None), frame=3):
    params = [*first, *(degrees(*at) if at else [0, 0]), height]
    return {"type": "SimpleItem", "command": command, "frame": frame, "params": params}


def pattern(kind, *items):
    nested = {"Items": list(items)}
    return {"type": "ComplexItem", "complexItemType": kind, "TransectStyleComplexItem": nested}


def speed(value, kind=1):
    return item(178, first=(kind, value, -1, 0), frame=2)


def jump(target, repeats):
    return item(177, first=(target, repeats, 0, 0), frame=2)


def plan(*items, fence=None, home=HOME):
    mission = {"version": 2, "plannedHomePosition": home, "items": list(items)}
    return {"fileType": "Plan", "version": 1, "mission": mission, "geoFence": fence}


TAKE_OFF, RETURN, CAMERA = item(22, height=5), item(20, frame=2), item(206, frame=2)
SQUARE = [degrees(-50, -50), degrees(50, -50), degrees(50, 50), degrees(-50, 50)]
FENCE = {
    "version": 2,
    "polygons": [{"inclusion": True, "polygon": SQUARE}],
    "circles": [{"inclusion": False, "circle": {"center": degrees(-20, 20), "radius": 5}}],
}
FULL = plan(
    TAKE_OFF,
    speed(2),
    item(16, (10, 0), 8, first=(3, 1.5, 0, 270)),
    speed(-1),
    item(19, (10, 20), 206, first=(4, 0, 50, None), frame=0),
    item(93, first=(2, -1, -1, -1), frame=2),
    speed(-2),
    pattern("CorridorScan", CAMERA, item(16, (0, 20), 6, first=(None,) * 4), CAMERA),
    item(21, (0, 10)),
    fence=FENCE,
)


@pytest.fixture
def load(tmp_path):
    def load(document, name="site.plan"):
        (tmp_path / name).write_text(json.dumps(document))
        return load_mission(str(tmp_path / name))

    return load


def positions(mission, digits=2):
    return [tuple(round(x, digits) for x in each.position_ned_m) for each in mission.waypoints]


def test_each_supported_item_shapes_the_route(load):
    mission = load(FULL)
    assert mission.home == GeoPoint(*HOME)
    assert positions(mission) == [(0, 0, -5), (10, 0, -8), (10, 20, -6), (0, 20, -6), (0, 10, -6)]
    assert [(w.yaw_rad, w.hold_s, w.radius_m, w.speed_m_s) for w in mission.waypoints] == [
        (None, 0, None, None),
        (-math.pi / 2, 3, 1.5, 2),
        (None, 6, None, 2),
        (None, 0, None, None),
        (None, 0, None, None),
    ]
    assert [w.above_sea for w in mission.waypoints] == [False, False, True, False, False]
    assert mission.notices == (
        "site.plan: skipped camera, gimbal, payload and marker items: 8, 10",
    )


def test_a_loiter_to_a_height_flies_there_level_first(load):
    mission = load(plan(TAKE_OFF, item(31, (10, 0), 9, first=(1, 50, 0, 1)), item(21)))
    assert positions(mission) == [(0, 0, -5), (10, 0, -5), (10, 0, -9)]
    assert {waypoint.yaw_rad for waypoint in mission.waypoints} == {None}


def test_a_plan_without_a_landing_returns_to_launch_and_says_so(load):
    asked = load(plan(TAKE_OFF, item(16, (10, 0), 8), RETURN))
    added = load(plan(TAKE_OFF, item(16, (10, 0), 8)))
    assert positions(asked)[-1] == (0, 0, -8)
    assert asked.waypoints == added.waypoints
    assert asked.notices == ()
    assert "no landing" in added.notices[0]


def test_the_return_goes_to_the_real_launch_point_not_the_planned_one(load):
    mission = load(plan(TAKE_OFF, item(16, (10, 0), 8), RETURN))
    placed = place(mission, (3, 4, 0), 0, GeoPoint(*HOME), Settings({}))
    assert positions(placed) == [(3, 4, -5), (10, 0, -8), (3, 4, -8)]


def norths(mission):
    return [north for north, _, _ in positions(mission)]


A, B, C = (item(16, (north, 0), 5) for north in (10, 20, 30))


@pytest.mark.parametrize(
    ("items", "flown"),
    [
        ((A, B, jump(2, 2)), [10, 20] * 3),
        ((A, B, jump(2, 0)), [10, 20]),
        ((A, jump(5, 1), B, C), [10, 30]),
        ((A, B, jump(3, 1), C, jump(2, 1)), [10, 20, 20, 30, 10, 20, 30]),
    ],
)
def test_counted_jumps_are_unrolled_as_px4_counts_them(load, items, flown):
    assert norths(load(plan(TAKE_OFF, *items, RETURN))) == [0, *flown, 0]


def test_a_jump_names_its_target_by_the_saved_id(load):
    items = [TAKE_OFF, A, B, jump(12, 1), RETURN]
    saved = [each | {"doJumpId": n} for each, n in zip(items, (1, 30, 12, 31, 32), strict=True)]
    assert norths(load(plan(*saved))) == [0, 10, 20, 20, 0]


def test_items_after_a_return_to_launch_are_named_and_not_flown(load):
    mission = load(plan(TAKE_OFF, A, RETURN, B, item(21)))
    assert norths(mission) == [0, 10, 0]
    assert mission.notices[0].endswith("after a jump or a return to launch: 4, 5")


def test_only_a_landing_with_flight_after_it_is_a_stopover(load):
    mission = load(plan(TAKE_OFF, item(21, (10, 0)), TAKE_OFF, item(21, (20, 0)), CAMERA, RETURN))
    assert norths(mission) == [0, 10, 10, 20]
    assert [waypoint.lands for waypoint in mission.waypoints] == [False, True, False, False]
    assert not any("no landing" in notice for notice in mission.notices)


@pytest.mark.parametrize(
    ("items", "cause"),
    [
        ((item(21, (1, 1), first=(0, 2, 0, None)),), "item 2 requires a precision landing"),
        ((item(21), item(93, first=(20, 0, 0, 0)), A), "item 3 waits 20 s on the ground"),
        ((item(16, (900, 0), 5),), "safety.max_distance_m is 500"),
        ((item(16, (9, 0), 150),), "safety.max_height_m is 120"),
    ],
)
def test_a_simulation_flies_with_a_notice_what_an_aircraft_refuses(load, items, cause):
    def placed(mission):
        return place(mission, (0, 0, 0), 0, None, settings)

    settings = Settings({"mission.true_coordinates": False})
    mission = load(plan(TAKE_OFF, *items, RETURN))
    assert cause in refusal(placed, mission)
    simulated = placed(for_simulation(mission, settings))
    assert positions(simulated) == positions(mission)
    assert cause in simulated.notices[-1]
    assert "an aircraft refuses" in simulated.notices[-1]


def test_a_simulation_keeps_a_limit_that_the_user_chose_and_refuses_a_route_of_days(load):
    def placed(north, values):
        settings = Settings({"mission.true_coordinates": False, **values})
        mission = for_simulation(load(plan(TAKE_OFF, item(16, (north, 0), 5))), settings)
        return place(mission, (0, 0, 0), 0, None, settings)

    assert "max_distance_m is 600" in refusal(
        lambda n: placed(n, {"safety.max_distance_m": 600.0}), 900
    )
    assert "check the home's position" in refusal(lambda n: placed(n, {}), 400_000)


def test_both_older_item_layouts_give_the_same_mission(load):
    items = [TAKE_OFF, item(16, (10, 5), 8, first=(3, 1, 0, 90)), RETURN]
    split = [{**i, "params": i["params"][:4], "coordinate": i["params"][4:]} for i in items]
    named = [
        {"type": "missionItem", **{key: i[key] for key in ("command", "frame", "coordinate")}}
        | {f"param{n}": value for n, value in enumerate(i["params"], 1)}
        for i in split
    ]
    assert load(plan(*items)) == load(plan(*split)) == load(plan(*named, home={"coordinate": HOME}))


def test_a_plan_is_known_by_its_content_under_any_name(load):
    assert load(FULL, "site.txt").waypoints == load(FULL).waypoints


def test_fences_old_and_new_are_read(load):
    new, old = load(FULL).fence, load(plan(TAKE_OFF, fence={"version": 1, "polygon": SQUARE})).fence
    points = [(49, 49, 0), (51, 0, 0), (-20, 24, 0), (-20, 26, 0)]
    assert [new.contains(point) for point in points] == [True, False, False, True]
    assert [old.contains(point) for point in points] == [True, False, True, True]


@pytest.mark.parametrize(
    ("third", "cause"),
    [
        (item(16, (1, 1), 5, frame=10), "follows the terrain"),
        (item(21, (1, 1), frame=10), "follows the terrain"),
        (pattern("survey", item(16, (1, 1), 5, frame=11)), "follows the terrain"),
        (item(16, (1, 1), 5, frame=1), "is not on the map"),
        (item(16, (1, 1), -5), "not above the take-off ground"),
        (item(16, (1, 1), None), "altitude is empty"),
        (item(16, (1, 1), None, frame=0), "needs terrain heights"),
        (item(17, (1, 1), 5), "loiter without end"),
        (jump(1, -1), "repeats without end"),
        (jump(7, 1), "jump to item 7, which the plan does not have"),
        (jump(1, 1.5), "whole number"),
        (jump(2, 60000), "repeats too many items"),
        (item(3000, frame=2), "VTOL transition"),
        (item(31000), "MAV_CMD 31000"),
        (item(93, first=(-1, 12, 0, 0)), "time of day"),
        (speed(2, kind=2), "vertical speed"),
        (item(16, (1, 1), 5) | {"autoContinue": False}, "waits for an operator"),
        (pattern("StructureScan"), "structure scan"),
        (pattern("fwLandingPattern"), "fixed-wing"),
        ({"type": "ComplexItem", "complexItemType": "survey"}, "saved without its waypoints"),
    ],
)
def test_what_would_change_the_path_is_refused_by_item_number(load, third, cause):
    message = refusal(load, plan(TAKE_OFF, CAMERA, third))
    assert "site.plan: item 3" in message
    assert cause in message


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (plan(TAKE_OFF, item(21) | {"autoContinue": False}, TAKE_OFF), "item 2 has autoContinue"),
        (plan(TAKE_OFF, jump(1, 6000)), "over 5000 points"),
        (plan(RETURN), "put a take-off first"),
        (plan(CAMERA), "no waypoints"),
        (plan(item(22, height=205, frame=0), home=[60, 10, None]), "has no altitude"),
        (plan(*[TAKE_OFF] * 5001), "over 5000 points"),
        (plan(TAKE_OFF, fence={"polygon": SQUARE * 126}), "over 500 points"),
        (plan(TAKE_OFF, fence={"polygon": SQUARE[:2]}), "at least 3"),
        (plan(TAKE_OFF, fence={"version": 3}), "version 3"),
        (plan(TAKE_OFF, fence={"Polygons": [SQUARE]}), "did you mean polygons?"),
        (plan(TAKE_OFF) | {"fileType": "GeoFence"}, "not 'Plan'"),
    ],
)
def test_a_plan_that_cannot_be_flown_as_a_whole_is_refused(load, document, cause):
    assert cause in refusal(load, document)


def test_px4s_box_is_a_15_by_19_m_rectangle_that_lands_where_it_began(samples):
    mission = load_mission(str(samples / "plans" / "px4_mc_mission_box.plan"))
    box = [(0, 0, -5), (15, 0, -10), (15, -19, -10), (0, -19, -10), (0, 0, -10)]
    assert positions(mission, 0) == box
    assert mission.notices == ()


def test_a_real_survey_keeps_its_10_m_turnarounds_and_25_m_spacing(samples):
    mission = load_mission(str(samples / "plans" / "mavsdk_survey.plan"))
    points = positions(mission)
    assert len(points) == 9
    assert math.dist(points[0], points[1]) == pytest.approx(10, abs=0.01)
    assert points[3][0] - points[4][0] == pytest.approx(25, abs=0.02)
    assert mission.notices[0].endswith("1, 3, 5, 10, 13")


def test_a_real_structure_scan_is_refused(samples):
    source = str(samples / "plans" / "mavsdk_structure_scan.plan")
    assert "item 2 is a structure scan" in refusal(load_mission, source)


def test_no_damaged_plan_ends_in_a_traceback_or_a_waypoint_that_is_not_finite(tmp_path):
    def read(path):
        placed = place(load_mission(str(path)), (0, 0, 0), 0, GeoPoint(*HOME), Settings({}))
        assert all(math.isfinite(sum(point)) for point in positions(placed))

    trees = map(json.dumps, damaged_trees(FULL, 1200))
    contents = [*damaged_bytes(json.dumps(FULL).encode(), 300), *trees]
    assert_loads_or_refuses(read, tmp_path / "damaged.plan", contents)
