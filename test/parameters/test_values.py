import array

import numpy as np
import pytest
from bad_input import refusal

from adaptive_autopilot.parameters.schema import SCHEMA
from adaptive_autopilot.parameters.values import coerce


def test_every_default_is_valid_as_itself_and_as_a_launch_argument():
    for name, parameter in SCHEMA.items():
        default = parameter.default
        argument = str(list(default) if isinstance(default, tuple) else default)
        for raw in (default, argument):
            assert repr(coerce(name, raw, "test")) == repr(default), name


@pytest.mark.parametrize(
    ("name", "raw", "expected"),
    [
        ("adaptation.rate.p0", "1e-3", 0.001),
        ("adaptation.rate.p0", "5e-06", 0.000005),
        ("alpha_p", 1, 1.0),
        ("alpha_p", np.float32(0.5), 0.5),
        ("vehicle.seed", "010", 10),
        ("px4.system_id", 2.0, 2),
        ("adaptation.enabled", "False", False),
        ("adaptation.enabled", "on", True),
        ("px4.release", 1.16, "1.16"),
        ("realtime.cpus", 3, "3"),
        ("gains.rate.p", 1, (1.0, 1.0, 1.0)),
        ("gains.rate.p", "1e-1", (0.1, 0.1, 0.1)),
        ("gains.rate.p", ["1e-1", 2, 0.3], (0.1, 2.0, 0.3)),
        ("gains.rate.p", "0.1,0.2,0.3", (0.1, 0.2, 0.3)),
        ("gains.rate.p", array.array("d", [0.1, 0.2, 0.3]), (0.1, 0.2, 0.3)),
        ("adaptation.rate.sigma", array.array("q", [1, -1, 1]), (1.0, -1.0, 1.0)),
        ("adaptation.rate.mask.p", [False, True, True], (0.0, 1.0, 1.0)),
    ],
)
def test_values_take_the_parameters_type_however_they_arrive(name, raw, expected):
    assert repr(coerce(name, raw, "test")) == repr(expected)


def test_an_error_names_the_source_the_field_the_value_and_the_fix():
    message = refusal(coerce, "adaptation.rate.p0", -0.001, "x500.yaml")
    assert message == "x500.yaml: adaptation.rate.p0 is -0.001; it must be above 0"


@pytest.mark.parametrize(
    ("name", "raw", "cause"),
    [
        ("alpha_p", float("nan"), "finite"),
        ("alpha_p", "NaN", "finite"),
        ("alpha_p", 10**400, "finite"),
        ("alpha_p", 11, "at most 10"),
        ("alpha_p", "0,3", "decimal point"),
        ("alpha_p", True, "must be a number"),
        ("alpha_p", None, "is empty"),
        ("vehicle.seed", 1.5, "whole number"),
        ("adaptation.enabled", 2, "true or false"),
        ("adaptation.rate.sigma", [1, 0.5, 1], "-1 or 1"),
        ("gains.rate.p", [0.1, 0.2], "list of three"),
        ("gains.rate.p", "0,15", "decimal point"),
        ("gains.rate.p", "[1,5, 2]", "decimal comma"),
        ("level", "rate", "did you mean rates?"),
        ("px4.release", 1.2, "choose from 1.14"),
        ("recorder.directory", 1.10, "quotes"),
        ("alpha-p", 1, "did you mean alpha_p?"),
        ("adaptation.rate.P0", 1, "did you mean adaptation.rate.p0?"),
        ("adaptation.velocty.enabled", True, "did you mean adaptation.velocity.enabled?"),
        ("tilt_deg", 30, "did you mean limits.tilt_deg?"),
        ("adaptation", False, "such as adaptation.enabled"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_values_and_names_are_refused_with_the_fix(name, raw, cause):
    assert cause in refusal(coerce, name, raw, "test")
