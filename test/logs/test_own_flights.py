import json

import numpy as np
import pytest
from bad_input import refusal
from synthetic_logs import ONE_FLIGHT, own_messages, write_bag

from adaptive_autopilot import messages as m
from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.logs.reader import read_flights
from adaptive_autopilot.px4 import wire

COMPLETE = {9.0: m.Event("mission-complete")}


@pytest.fixture
def read(tmp_path):
    return lambda messages, **options: read_flights(
        write_bag(tmp_path / "log", messages, **options)
    )


@pytest.mark.parametrize("namespace", ["", "/fleet/uav_1"])
def test_error_is_taken_against_the_truth_over_mission_and_pause(read, namespace):
    (flight,) = read(own_messages(events=COMPLETE), namespace=namespace)
    summary = json.loads(json.dumps(summarise(flight), allow_nan=False))
    assert (summary["position_rms_m"], summary["position_max_m"]) == pytest.approx((0.5, 0.5))
    assert summary["yaw_rms_deg"] == pytest.approx(10)
    assert summary["rate_rms_rad_s"] == pytest.approx(0.05)
    assert summary["window_s"] == pytest.approx([1, 8.95])
    assert summary["duration_s"] == pytest.approx(9.95)
    assert summary["link_rate_hz"] == pytest.approx(20)
    assert (summary["completed"], summary["crashed"]) == (True, False)
    assert summary["events"] == [
        {"time_s": 9.0, "name": "mission-complete", "detail": "", "severity": "info"}
    ]


def test_without_truth_error_is_taken_against_the_estimate(read):
    (flight,) = read(own_messages(truth=False))
    assert summarise(flight)["position_rms_m"] == pytest.approx(1.0)
    assert (flight.completed, flight.crashed) == (False, None)


def test_a_crash_undoes_a_completed_mission(read):
    (flight,) = read(own_messages(events=COMPLETE | {10.0: m.Event("crashed")}))
    assert (flight.completed, flight.crashed) == (False, True)


def test_a_real_flight_that_ends_upside_down_has_crashed(read):
    messages = list(own_messages(truth=False))
    for seconds, message in messages:
        if isinstance(message, m.Odometry) and seconds > 10.5:
            message.state.attitude = (0.0, 1.0, 0.0, 0.0)
    assert read(messages)[0].crashed is True


def test_truth_is_matched_by_stamp_when_it_comes_late_and_stamps_repeat(read):
    messages = list(own_messages())
    for seconds, message in messages:
        if isinstance(message, m.Truth | m.Guidance) and seconds >= 5:
            message.stamp_us -= 300_000
    delayed = [(t + 0.12 * isinstance(message, m.Truth), message) for t, message in messages]
    (flight,) = read(sorted(delayed, key=lambda entry: entry[0]))
    distance = np.linalg.norm(flight.columns["position_error"][flight.tracked], axis=1)
    np.testing.assert_allclose(distance, 0.5)


def test_the_path_goes_on_after_the_supervisor_dies(read):
    (flight,) = read((t, x) for t, x in own_messages() if t < 4 or isinstance(x, m.Truth))
    assert flight.columns["true_position"][-1, 0] == pytest.approx(11.65)
    assert flight.duration_s == pytest.approx(2.95)


def test_loop_traces_are_absent_while_the_loops_do_not_command(read):
    (flight,) = read(own_messages())
    present = np.isfinite(flight.columns["rate_adaptive"][:, 0])
    assert flight.time_s[present][[0, -1]] == pytest.approx([1, 10.95])


def test_the_position_level_has_no_inner_loop_columns(read):
    (flight,) = read(own_messages(settings={"level": "position"}))
    assert "velocity_fixed" in flight.columns
    assert not flight.columns.keys() & {"rate_fixed", "attitude_setpoint", "thrust", "torque"}


def test_two_missions_in_one_bag_keep_their_own_events_and_parameters(read):
    change = {12.5: m.ParametersInForce("mission", 1, {"alpha_p": 0.5})}
    first, second = read(own_messages(ONE_FLIGHT * 2, events=COMPLETE | change))
    assert (first.name, second.name) == ("log #1", "log #2")
    assert (first.completed, second.completed) == (True, False)
    assert first.duration_s == pytest.approx(second.duration_s)
    assert (first.parameters["alpha_p"], second.parameters["alpha_p"]) == (1.0, 0.5)


def test_gains_of_two_publishers_stay_apart_though_their_messages_are_equally_long(read):
    def gains(t):
        return {"rate/p/x/theta": t} if t < 6 else {"rate/i/y/theta": -t}

    (flight,) = read(own_messages(gains=gains))
    for name, sign in (("rate/p/x/theta", 1), ("rate/i/y/theta", -1)):
        time_s, values = flight.gains[name]
        assert len(values) == 60
        np.testing.assert_allclose(values, sign * time_s)


def test_a_vehicle_that_never_flew_has_no_figures(read):
    (flight,) = read(own_messages(((2.0, m.Phase.WAITING),)))
    summary = summarise(flight)
    assert summary["duration_s"] is summary["position_rms_m"] is summary["window_s"] is None


def test_a_bag_from_a_later_release_is_refused(read, monkeypatch):
    monkeypatch.setattr(wire, "BAG_FORMAT_VERSION", 99)
    assert "version 99" in refusal(read, own_messages())


def test_a_bag_without_px4_messages_is_refused_with_the_error_it_recorded(read):
    assert "is it running?" in refusal(
        read, [(0.0, m.Event("no-logic", "is it running?", "error"))]
    )


def test_a_parameter_that_a_node_changes_is_an_event_with_both_values(tmp_path):
    def announced(node, alpha_p):
        return m.ParametersInForce(node, 0, {"alpha_p": alpha_p})

    events = {1.0: announced("a", 1.0), 2.0: announced("a", 0.5), 3.0: announced("b", 1.0)}
    (flight,) = read_flights(write_bag(tmp_path / "bag", own_messages(events=events)))
    assert flight.events == [(2.0, "parameter-changed", "alpha_p from 1 to 0.5", "warning")]
