import math
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from bad_input import refusal

import adaptive_autopilot
from adaptive_autopilot.messages import GeoPoint
from adaptive_autopilot.missions.geofence import Circle, Fence, Polygon
from adaptive_autopilot.missions.mission import Mission, Waypoint
from adaptive_autopilot.missions.placement import place
from adaptive_autopilot.missions.projection import project, unproject
from adaptive_autopilot.parameters.settings import Settings

RADIUS_M = 6_371_000
HOME = GeoPoint(47.0, 8.0, 400.0)
SOUTH_OF_HOME = GeoPoint(47.0 - math.degrees(100 / RADIUS_M), 8.0, 390.0)
TRUE = Settings({"mission.true_coordinates": True})
HERE = Settings({"mission.true_coordinates": False})
START = (0.0, 0.0, 0.0)
# A U that opens to the north: the notch spans 10 to 30 m east, from 10 m north.
U_SHAPE = Polygon(
    ((-5, -5), (40, -5), (40, 10), (10, 10), (10, 30), (40, 30), (40, 45), (-5, 45)), True
)


def mission(*points, home=None, zones=()):
    waypoints = [point if isinstance(point, Waypoint) else Waypoint(point) for point in points]
    return Mission("tour", tuple(waypoints), home, fence=Fence(zones))


def positions(placed):
    return np.array([waypoint.position_ned_m for waypoint in placed.waypoints])


@pytest.mark.parametrize(("home", "settings"), [(None, TRUE), (HOME, HERE)])
def test_a_mission_without_a_place_on_earth_starts_at_the_vehicle(home, settings):
    leg = Waypoint((10, 0, -5), via_ned_m=((5, 5, -4),), above_sea=home is not None)
    placed = place(mission((0, 0, -3), leg, home=home), (1, 2, 0.5), 0.5, None, settings)
    assert positions(placed).tolist() == [[1, 2, -2.5], [11, 2, -4.5]]
    assert placed.waypoints[1].via_ned_m == ((6, 7, -3.5),)
    assert placed.fence.contains((1e6, 0, 0))


@pytest.mark.parametrize(("height", "expected"), [(2, [-3, -5]), (10, [-10, -12])])
def test_a_mission_is_raised_to_a_flying_vehicle_but_never_lowered(height, expected):
    placed = place(mission((0, 0, -3), (10, 0, -5)), (0, 0, -height), 0, None, TRUE)
    assert positions(placed)[:, 2].tolist() == expected


def test_a_plan_and_its_fence_go_to_their_true_coordinates():
    above_sea = Waypoint((0, 30, -20), above_sea=True)  # 420 m
    tour = mission((10, 0, -5), above_sea, home=HOME, zones=(Circle((0, 0), 40, True),))
    placed = place(tour, (95, 0, -30), -2, SOUTH_OF_HOME, TRUE)
    assert positions(placed) == pytest.approx(np.array([[110, 0, -7], [100, 30, -30]]), abs=1e-3)
    assert placed.fence.contains((139, 0, 0))
    assert not placed.fence.contains((59, 0, 0))


def test_the_projection_keeps_great_circle_distance_and_bearing_anywhere():
    rng = random.Random(0)
    for _ in range(200):
        origin = GeoPoint(rng.uniform(-89, 89), rng.choice([179.999, rng.uniform(-180, 180)]), 0)
        latitude = origin.latitude_deg + rng.uniform(-0.1, 0.1)
        longitude = math.remainder(origin.longitude_deg + rng.uniform(-0.1, 0.1), 360)
        a, b, turn = np.radians([origin.latitude_deg, latitude, longitude - origin.longitude_deg])
        haversine = np.sin((b - a) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(turn / 2) ** 2
        bearing = np.arctan2(np.sin(turn), np.cos(a) * np.tan(b) - np.sin(a) * np.cos(turn))
        expected = 2 * RADIUS_M * np.arcsin(haversine**0.5) * np.exp(1j * bearing)
        point = project(origin, latitude, longitude)
        assert complex(*point) == pytest.approx(expected, abs=1e-5)
        assert project(origin, *unproject(origin, point)) == pytest.approx(point, abs=1e-5)


@pytest.mark.parametrize(
    ("tour", "origin", "cause"),
    [
        (mission((0, 0, -5), home=HOME), None, "no global position"),
        (mission((0, 0, -5), home=HOME), GeoPoint(math.nan, 0, 0), "no global position"),
        (mission((0, 0, -5), home=HOME), GeoPoint(47.1, 8, 0), "is 11119 m from the vehicle"),
        (mission((0, 0, -5), (400, 301, -5)), None, "waypoint 2 is 500.6 m from the start"),
        (mission((0, 0, -121)), None, "safety.max_height_m is 120"),
        (mission(Waypoint((0, 0, -5), via_ned_m=((0, 0, -121),))), None, "safety.max_height_m"),
        (
            mission(Waypoint((0, 0, -5), above_sea=True, label="item 7"), home=HOME),
            GeoPoint(47, 8, 410),
            "item 7 is 5.0 m under the take-off ground",
        ),
        (mission((20, 0, -5), zones=(Circle((0, 0), 5, False),)), None, "the vehicle is where"),
        (mission((30, 20, -5), zones=(U_SHAPE,)), None, "waypoint 1 is where the geofence"),
        (mission((30, 0, -5), (30, 40, -5), zones=(U_SHAPE,)), None, "2 is reached by a leg"),
        (mission((20, 0, -5), zones=(Circle((10, 4), 5, False),)), None, "1 is reached by a leg"),
    ],
)
def test_a_mission_that_cannot_be_flown_from_here_is_refused(tour, origin, cause):
    assert cause in refusal(place, tour, START, 0, origin, TRUE)


def test_no_leg_is_faster_than_the_vehicles_speed_limit():
    tour = mission(*(Waypoint((0, 0, -3), speed_m_s=speed) for speed in (None, 2, 15)))
    placed = place(tour, START, 0, None, Settings({"limits.horizontal_speed_m_s": 8.0}))
    assert [waypoint.speed_m_s for waypoint in placed.waypoints] == [None, 2, 8]


def test_the_height_limit_applies_after_the_mission_is_raised():
    tour = mission((0, 0, -3), (5, 0, -10))
    assert "is 122.0 m above" in refusal(place, tour, (0, 0, -115), 0, None, TRUE)


def test_a_route_round_the_notch_of_a_fence_is_accepted():
    points = [(30, 0, -5), (5, 5, -5), (5, 35, -5), (30, 40, -5)]
    placed = place(mission(*points, zones=(U_SHAPE,)), START, 0, None, TRUE)
    assert [waypoint.position_ned_m for waypoint in placed.waypoints] == points


def test_a_fence_agrees_with_its_shape_written_as_inequalities_wherever_it_is_shifted():
    def allowed(north, east):
        in_u = -5 < north < 40 and -5 < east < 45 and not (north > 10 and 10 < east < 30)
        return in_u and math.hypot(north, east - 20) > 4

    fence = Fence((U_SHAPE, Circle((0, 20), 4, False))).mapped(lambda p: (p[0] + 100, p[1] - 7))
    rng = np.random.default_rng(0)
    for start, end in rng.uniform(-10, 50, (300, 2, 2)):
        a, b = ((north + 100, east - 7, 0) for north, east in (start, end))
        assert fence.contains(a) == allowed(*start)
        if allowed(*start):
            leaves = not all(allowed(*point) for point in np.linspace(start, end, 500))
            assert fence.is_crossed(a, b) == leaves


def test_placing_a_mission_imports_nothing_heavy():
    code = "import sys, adaptive_autopilot.missions.placement; print(*sys.modules)"
    root = Path(adaptive_autopilot.__file__).parents[1]
    modules = set(subprocess.check_output([sys.executable, "-c", code], cwd=root).decode().split())
    assert "adaptive_autopilot.missions.geofence" in modules
    assert not modules & {"yaml", "numpy"}
