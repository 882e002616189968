from pathlib import Path

import pytest
from bad_input import refusal

import adaptive_autopilot
from adaptive_autopilot.parameters.files import read_parameter_file
from adaptive_autopilot.parameters.schema import PRESETS, SCHEMA
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.sim.airframes import load_airframe

PRESET_FOLDER = Path(adaptive_autopilot.__file__).parent / "data" / "presets"


def test_later_layers_win_and_each_value_is_coerced():
    settings = resolve({"alpha_p": 0.5, "level": "torque"}, {"alpha_p": "3e-1"})
    assert (settings.number("alpha_p"), settings.text("level")) == (0.3, "torque")


@pytest.mark.parametrize("preset", PRESETS)
def test_only_the_last_named_preset_applies_and_it_lies_under_every_layer(preset):
    settings = resolve({"preset": "paper_x500", "adaptation.rate.p0": 0.123}, {"preset": preset})
    expected = {name: parameter.default for name, parameter in SCHEMA.items()}
    expected |= read_parameter_file(PRESET_FOLDER / f"{preset}.yaml")
    expected |= {"preset": preset, "adaptation.rate.p0": 0.123}
    assert settings.values == expected | {"hover_thrust": settings.number("hover_thrust")}


@pytest.mark.parametrize("airframe", ["x500", "jmavsim", "sih"])
def test_hover_thrust_is_the_airframes_unless_a_layer_sets_it(airframe):
    layer = {"vehicle.airframe": airframe}
    assert resolve(layer).number("hover_thrust") == load_airframe(airframe).px4_hover_thrust
    assert resolve({"hover_thrust": 0.33}, layer).number("hover_thrust") == 0.33


def test_a_speed_that_nobody_chose_gives_way_to_a_slow_vehicles_limit():
    assert resolve({"limits.horizontal_speed_m_s": 2}).number("mission.speed_m_s") == 2


@pytest.mark.parametrize(
    "layer",
    [
        {"limits.thrust_min": 0.3, "hover_thrust": 0.3},
        {"hover_thrust": 0.7, "limits.thrust_max": 0.6},
        {"limits.tilt_deg": 70, "safety.max_tilt_deg": 60},
        {"mission.speed_m_s": 5, "limits.horizontal_speed_m_s": 4},
    ],
)
def test_values_that_contradict_each_other_are_both_named(layer):
    message = refusal(resolve, layer)
    assert all(f"{name} is {value}" in message for name, value in layer.items())


def test_a_bad_value_is_refused_even_when_a_later_layer_replaces_it():
    assert "alpha_p is -1" in refusal(resolve, {"alpha_p": -1}, {"alpha_p": 1})
