import math

import pytest

from adaptive_autopilot.parameters.settings import Settings
from adaptive_autopilot.px4.failsafe_review import review, review_link
from adaptive_autopilot.px4.parameter_files import read_px4_parameters

ADVISED = {"COM_OF_LOSS_T": 0.5, "COM_OBL_RC_ACT": 5, "COM_RC_OVERRIDE": 3, "MAV_SYS_ID": 1}


def faults(px4, ours=()):
    findings = review(px4, Settings(dict(ours)))
    assert all(each.cause.startswith(each.name) for each in findings)
    assert all(bool(each.fix) == (each.severity != "ok") for each in findings)
    return {each.name: each.severity for each in findings if each.severity != "ok"}


@pytest.mark.parametrize("action", [0, 5])
def test_the_advised_parameters_pass(action):
    assert faults(ADVISED | {"COM_OBL_RC_ACT": action}) == {}


def test_essential_parameters_that_a_partial_file_lacks_are_not_taken_for_safe():
    assert faults({"MC_ROLL_P": 6.5}) == dict.fromkeys(ADVISED, "warning")


@pytest.mark.parametrize(
    ("name", "value", "severity"),
    [
        ("COM_OF_LOSS_T", 0.2, "error"),
        ("COM_OF_LOSS_T", 1, "warning"),
        ("COM_OBL_RC_ACT", 2, "warning"),
        ("COM_OBL_RC_ACT", 3, "warning"),
        ("COM_OBL_RC_ACT", 6, "error"),
        ("COM_OBL_RC_ACT", 7, "error"),
        ("COM_OBL_RC_ACT", -1, "error"),
        ("COM_RC_OVERRIDE", 1, "warning"),
        ("COM_RC_OVERRIDE", 2, "warning"),
        ("COM_RC_OVERRIDE", math.nan, "error"),
        ("COM_RC_IN_MODE", 4, "warning"),
        ("NAV_RCL_ACT", 6, "error"),
        ("COM_RCL_EXCEPT", 5, "warning"),
        ("NAV_DLL_ACT", 2, "warning"),
        ("NAV_DLL_ACT", 5, "error"),
        ("GF_ACTION", 1, "warning"),
        ("GF_ACTION", 4, "error"),
        ("COM_LOW_BAT_ACT", 0, "warning"),
        ("MPC_MANTHR_MIN", 0.12, "warning"),
        ("COM_DISARM_LAND", -1, "warning"),
        ("COM_DISARM_PRFLT", 2, "warning"),
        ("MPC_THR_HOVER", 0.3, "warning"),
        ("MAV_SYS_ID", 2, "error"),
        ("UXRCE_DDS_CFG", 0, "warning"),
        ("MAN_OVERRIDE_SPD", 0, "error"),
        ("MAN_OVERRIDE_SPD", 8, "error"),
    ],
)
def test_each_hazard_is_found_and_nothing_else(name, value, severity):
    assert faults(ADVISED | {name: value}) == {name: severity}


def test_handing_over_to_the_pilot_needs_a_pilot():
    px4 = ADVISED | {"COM_OBL_RC_ACT": 0}
    assert faults(px4, {"mission.auto_start": True}) == {"COM_OBL_RC_ACT": "warning"}
    assert faults(px4 | {"COM_RC_IN_MODE": 4})["COM_OBL_RC_ACT"] == "error"


def test_flight_termination_must_come_after_our_tilt_limit():
    px4 = ADVISED | {"FD_FAIL_R": 60, "FD_FAIL_P": 75}
    assert faults(px4 | {"CBRK_FLIGHTTERM": 121212}) == {}
    assert faults(px4 | {"CBRK_FLIGHTTERM": 0}, {"safety.max_tilt_deg": 60}) == {
        "FD_FAIL_R": "error"
    }


def test_at_the_position_level_the_descent_must_be_fast_enough_for_the_land_detector():
    px4, slow = ADVISED | {"LNDMC_Z_VEL_MAX": 0.5}, {"mission.landing_speed_m_s": 0.5}
    assert faults(px4, slow | {"level": "position"}) == {"LNDMC_Z_VEL_MAX": "error"}
    assert faults(px4, slow | {"level": "rates"}) == {}


def test_a_real_x500_is_told_what_to_change_and_only_the_1_13_vehicle_to_update(samples):
    x500 = read_px4_parameters(samples / "params" / "x500_v1.14.params")
    fixes = {"GF_MAX_HOR_DIST": 100, "COM_LOW_BAT_ACT": 3, "UXRCE_DDS_CFG": 102}
    assert set(faults(x500)) >= {"COM_OF_LOSS_T", "COM_RC_OVERRIDE", "UXRCE_DDS_CFG"}
    assert faults(x500 | ADVISED | fixes) == {}
    assert "COM_OBL_ACT" in faults(read_px4_parameters(samples / "params" / "race6_v1.13.params"))


def test_time_sync_and_a_slow_port_are_faults_only_on_a_serial_link():
    settings = ADVISED | {"UXRCE_DDS_SYNCT": 1, "SER_TEL2_BAUD": 115200}
    assert faults(settings | {"UXRCE_DDS_CFG": 1000}) == {}
    assert set(faults(settings | {"UXRCE_DDS_CFG": 102})) == {"UXRCE_DDS_CFG", "UXRCE_DDS_SYNCT"}


def test_an_agent_on_ethernet_needs_an_address():
    ethernet = ADVISED | {"UXRCE_DDS_CFG": 1000}
    assert faults(ethernet | {"UXRCE_DDS_AG_IP": 2130706433}) == {"UXRCE_DDS_AG_IP": "error"}
    assert faults(ethernet | {"UXRCE_DDS_AG_IP": 170461697}) == {}


@pytest.mark.parametrize(
    ("link", "forwards", "names"),
    [
        ("serial:/dev/ttyACM0", 1, ["usb"]),
        ("serial:/dev/ttyUSB0:921600", 1, []),
        ("udpout:127.0.0.1:14550", 0, ["forwarding"]),
    ],
)
def test_the_mavlink_link_is_reviewed(link, forwards, names):
    px4 = {"MAV_1_CONFIG": 102, "MAV_1_FORWARD": forwards}
    found = review_link(link, px4, Settings({"mission.source": "autotune"}))
    assert [each.name for each in found] == names
