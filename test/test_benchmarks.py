"""The benchmark on real PX4 never repeats a flight silently, and the bugs can still be planted."""

import ast

import pytest
from planted_bugs import BUGS, ROOT, with_bug
from sitl import ERROR, RATE, attempted, cell

FIGURES = "0.100 (0.30) / 0.20, first half 0.140, 1.0°"


def result(*events, imu_lost=0.0):
    figures = {ERROR: 0.1, RATE: 0.2, "yaw_rms_deg": 1.0, "oscillations": []}
    figures |= {"position_max_m": 0.3, "position_rms_second_half_m": 0.02}
    return figures | {"events": [{"name": name} for name in events], "imu_lost": imu_lost}


def test_every_attempt_is_shown_and_none_is_flown_twice(tmp_path):
    flights = [
        result("attitude-loop-stalls", "attitude-loop-dies"),
        result("mission-complete", imu_lost=0.2),
        result("position-loop-stalls", "mission-complete"),
    ]
    for _ in range(2):
        assert cell(attempted(tmp_path, lambda _: flights.pop(0))) == (
            f"{FIGURES} (3 attempts; attempt 1: attitude-loop-dies; "
            "attempt 2: 20% of IMU samples lost; stalls: 1)"
        )


def test_a_flight_that_always_fails_is_reported_as_failed(tmp_path):
    shown = cell(attempted(tmp_path, lambda _: result("position-loop-dies")))
    assert shown.startswith("not completed (5 attempts")
    assert shown.count("position-loop-dies") == 5


def test_a_flight_that_succeeds_at_once_shows_only_its_figures(tmp_path):
    assert cell(attempted(tmp_path, lambda _: result("mission-complete"))) == FIGURES


@pytest.mark.parametrize("number", range(len(BUGS)))
def test_each_bug_fits_the_source(number):
    source = (ROOT / "adaptive_autopilot" / BUGS[number].path).read_text(encoding="utf-8")
    assert f"planted({number})" in ast.unparse(ast.parse(with_bug(source, number)))
