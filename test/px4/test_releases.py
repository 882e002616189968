import pytest
from simulated import settings

from adaptive_autopilot.parameters.schema import RELEASES
from adaptive_autopilot.px4.failsafe_review import review
from adaptive_autopilot.px4.layouts import layouts
from adaptive_autopilot.px4.releases import release_of
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.settings.sources import user_layers


@pytest.mark.parametrize("release", RELEASES)
def test_a_px4_msgs_identifies_its_release_and_that_sets_the_attitude_gain(release):
    assert release_of(layouts(release)) == release
    gain = settings(px4__release=release).vector("gains.attitude.p")[0]
    assert gain == (4.0 if release in ("1.17", "1.18") else 6.5)


def test_an_axis_that_a_file_leaves_out_has_the_releases_default(tmp_path):
    (tmp_path / "yaw.params").write_text("1\t1\tMC_YAW_P\t2.0\t9\n")
    layers = user_layers(tmp_path / "yaw.params", [], {"px4.release": "1.17"})
    assert resolve(*layers).vector("gains.attitude.p") == (4.0, 4.0, 2.0)


@pytest.mark.parametrize(("speed", "severity"), [(1.0, "ok"), (-1.0, "warning")])
def test_stick_take_over_is_reviewed_under_its_name_from_1_18(speed, severity):
    found = {f.name: f.severity for f in review({"MAN_OVERRIDE_SPD": speed}, settings())}
    assert found["MAN_OVERRIDE_SPD"] == severity
    assert "COM_RC_OVERRIDE" not in found


def test_landing_after_a_lost_link_is_not_advised():
    findings = {f.name: f for f in review({"COM_OBL_RC_ACT": 4.0}, settings())}
    assert findings["COM_OBL_RC_ACT"].severity == "warning"
    assert "4" not in findings["COM_OBL_RC_ACT"].fix
