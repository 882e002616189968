"""What `x500.launch.py` says about PX4's parameters before it starts."""

from adaptive_autopilot.launching.aircraft import aircraft_layers, refusal
from adaptive_autopilot.settings.resolve import resolve

ADVISED = {
    "MPC_THR_HOVER": 0.4,
    "COM_OF_LOSS_T": 0.5,
    "COM_OBL_RC_ACT": 5,
    "COM_RC_OVERRIDE": 3,
    "MAV_SYS_ID": 1,
}


def layers_of(tmp_path, **changed):
    path = tmp_path / "x500.params"
    path.write_text("".join(f"{name} {value}\n" for name, value in (ADVISED | changed).items()))
    return aircraft_layers({"hover_thrust": 0.5}, str(path), [], {})


def warnings(tmp_path, **changed):
    return [text for layer in layers_of(tmp_path, **changed) for text in layer.warnings]


def test_only_a_parameter_that_must_not_fly_causes_a_refusal(tmp_path):
    unsafe, doubtful = layers_of(tmp_path, COM_OBL_RC_ACT=7), layers_of(tmp_path, COM_RC_OVERRIDE=1)
    assert "COM_OBL_RC_ACT is 7" in refusal(unsafe, resolve(*unsafe))["safety.refusal"]
    assert refusal(doubtful, resolve(*doubtful)) == {}


def test_the_advised_failsafes_cause_no_warning(tmp_path):
    assert warnings(tmp_path) == []


def test_an_unsafe_failsafe_is_named_with_its_fix(tmp_path):
    disarms, sticks = warnings(tmp_path, COM_OBL_RC_ACT=7, COM_RC_OVERRIDE=1)
    assert disarms.startswith("DO NOT FLY: COM_OBL_RC_ACT is 7: a lost link stops the motors")
    assert sticks == "COM_RC_OVERRIDE is 1: moving the sticks does not end offboard; set it to 3"


def test_without_px4s_parameters_there_is_nothing_to_review():
    assert not any(layer.warnings for layer in aircraft_layers({}, "", [], {}))
