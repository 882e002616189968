"""A parameter gets a notice exactly when it cannot change the flight."""

import pytest
from simulated import SHORT, summary

from adaptive_autopilot.cli.main import run
from adaptive_autopilot.parameters.schema import PRESETS, SCHEMA
from adaptive_autopilot.settings.layers import Layer
from adaptive_autopilot.settings.notices import law_notices
from adaptive_autopilot.settings.resolve import resolve
from adaptive_autopilot.settings.sources import announced


def other(name, value):
    """Return a valid value that differs from this one."""
    if isinstance(value, tuple):
        return (other(name, value[0]),) * 3
    if isinstance(value, bool):
        return not value
    choices = [each for each in SCHEMA[name].choices if each != value]
    return choices[0] if choices else 0.5 * value or 0.05


@pytest.mark.parametrize("preset", ["auto", "paper_guarded", "paper"])
def test_what_is_said_to_have_no_effect_has_none(preset):
    given = {"preset": preset, "alpha_p": 0.5}
    values = resolve(given).values
    changes = {n: other(n, v) for n, v in values.items() if n.startswith("adaptation.")}
    unused = {n: v for n, v in changes.items() if law_notices(given | {n: v}, False)}
    assert len(unused) > 10
    assert not any(name.endswith((".p0", ".sigma")) for name in unused)
    assert summary(SHORT, **given | unused) == summary(SHORT, **given)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_presets_own_values_get_no_notice(preset):
    assert law_notices(resolve({"preset": preset}).values, False) == []


def test_the_notice_is_printed_before_the_flight(tmp_path, capsys):
    run(["sim", "hover", "--set", "adaptation.leakage_s=5", "--out", str(tmp_path)])
    assert "have no effect: adaptation.leakage_s" in capsys.readouterr().err


def test_the_p0_of_an_earlier_release_is_pointed_out():
    (notice,) = law_notices({"adaptation.attitude.p0": 0.01}, False)
    assert "RCAC will hardly move" in notice


@pytest.mark.parametrize("preset", PRESETS)
def test_an_unguarded_law_warns_before_a_flight_on_px4(preset, capsys):
    announced([Layer("a file", {"preset": preset})], real_px4=True)
    warns = "nothing bounds the gains" in capsys.readouterr().err
    assert warns == (preset in ("paper", "paper_x500", "printed"))
