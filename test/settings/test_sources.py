import shutil

import pytest
from bad_input import refusal

from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.settings.sources import checked_mission, save_parameters, user_layers
from adaptive_autopilot.text.built_in import DATA


def layers(tmp_path, text):
    (tmp_path / "vehicle.params").write_text(text)
    return user_layers(tmp_path / "vehicle.params", [], {})


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("MAV_TYPE 1\nMC_ROLL_P 6.5", "a fixed-wing"),
        ("FW_RR_P 0.05", "a fixed-wing"),
        ("MAV_TYPE 10", "a rover"),
        (". ${R}etc/init.d/rc.fw_defaults\nparam set MAV_SYS_ID 2", "a fixed-wing"),
    ],
)
def test_the_parameters_of_a_vehicle_that_does_not_hover_are_refused(tmp_path, text, kind):
    message = refusal(lambda text: layers(tmp_path, text), text)
    assert f"is from {kind}, so it has no multicopter gains" in message


def test_a_vtols_hover_gains_are_taken(tmp_path):
    values = layers(tmp_path, "MAV_TYPE 22\nFW_RR_P 0.05\nMC_ROLL_P 5")[0]
    assert values["gains.attitude.p"][0] == 5


def test_a_flights_folder_flies_again_after_it_has_moved_alone(tmp_path, monkeypatch):
    home, laptop = tmp_path / "companion", tmp_path / "laptop"
    (home / "flight").mkdir(parents=True)
    monkeypatch.chdir(home)
    (home / "tour").write_text("frame: ned\nwaypoints: [[1, 2, -3]]")
    shutil.copy(DATA / "airframes" / "sih.yaml", "mine.yaml")
    flown = resolve({"mission.source": "tour", "vehicle.airframe": "mine.yaml"})
    for_nodes = read_parameter_file(save_parameters(flown, home / "flight"))
    assert for_nodes["mission.source"] == str(home / "tour")

    monkeypatch.chdir(tmp_path)
    (home / "flight").rename(laptop)
    shutil.rmtree(home)
    assert str(home) not in (laptop / "parameters.yaml").read_text()
    again = resolve(*user_layers(None, [laptop / "parameters.yaml"], {}))
    assert checked_mission(again).waypoints[0].position_ned_m == (1, 2, -3)
    with open(again.text("vehicle.airframe")) as airframe:
        assert airframe.read() == (DATA / "airframes" / "sih.yaml").read_text()
