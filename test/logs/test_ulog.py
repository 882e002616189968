import gzip
import lzma

import numpy as np
import pytest
from bad_input import assert_loads_or_refuses, damaged_bytes
from pyulog import ULog
from synthetic_logs import ulog_bytes

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.logs import read_flights

STAMPS_US = list(range(10**9, 10**9 + 5_000_001, 100_000))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
def test_a_ulog_is_known_by_its_content(tmp_path, pack):
    (tmp_path / "log").write_bytes(pack(ulog_bytes(STAMPS_US, [("MC_ROLL_P", 6.5)])))
    (flight,) = read_flights(tmp_path / "log")
    assert (flight.duration_s, summarise(flight)["position_rms_m"]) == (5, 0.5)
    assert flight.parameters == {"MC_ROLL_P": 6.5}


@pytest.mark.parametrize("at", [0, 20, -1])
@pytest.mark.parametrize("stamp", [0, 1_800_000_000 * 10**6])
def test_one_wild_stamp_does_not_disturb_the_duration(tmp_path, at, stamp):
    stamps = STAMPS_US.copy()
    stamps[at] = stamp
    (tmp_path / "a.ulg").write_bytes(ulog_bytes(stamps))
    (flight,) = read_flights(tmp_path / "a.ulg")
    assert flight.duration_s == pytest.approx(5, abs=0.11)
    assert any("out of order" in note for note in flight.notes)


def test_a_damaged_ulog_loads_or_is_refused_in_one_line(tmp_path, capsys):
    whole = ulog_bytes(STAMPS_US)
    contents = [whole[:10], lzma.compress(whole)[:-20], *damaged_bytes(whole, 150)]
    assert_loads_or_refuses(
        lambda p: list(map(summarise, read_flights(p))), tmp_path / "a.ulg", contents
    )
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(("name", "low", "high"), [("stock", 0.55, 0.7), ("detuned", 2.2, 2.45)])
def test_the_sample_flights_error_matches_px4s_own_samples(samples, name, low, high):
    path = samples / f"px4-v1.16/{name}.ulg.xz"
    (flight,) = read_flights(path)
    summary = summarise(flight)

    topics = ["vehicle_local_position", "vehicle_local_position_setpoint", "vehicle_land_detected"]
    with lzma.open(path) as file:
        log = ULog(file, topics)
    state, setpoint, land = (log.get_dataset(topic).data for topic in topics)
    stamps = setpoint["timestamp"]
    squares = sum(
        (setpoint[a] - np.interp(stamps, state["timestamp"], state[a])) ** 2 for a in "xyz"
    )
    expected = np.sqrt(np.nanmean(squares[stamps >= land["timestamp"][land["landed"] == 0][0]]))

    assert summary["position_rms_m"] == pytest.approx(expected, rel=0.01)
    assert low < summary["position_rms_m"] < high
    assert (summary["crashed"], summary["completed"], summary["oscillations"]) == (False, None, [])


def test_the_landing_of_a_return_is_left_out_of_the_window(samples):
    (flight,) = read_flights(samples / "logs/pyulog_sitl_v1.15.ulg")
    assert [mode.name for mode in flight.modes] == ["Hold", "Take-off", "Hold", "Return", "Hold"]
    assert flight.duration_s == pytest.approx(11.4, abs=0.1)
    assert -flight.columns["position"][flight.tracked][-1, 2] > 2
