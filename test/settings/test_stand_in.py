import pytest

from adaptive_autopilot.cli.main import run


@pytest.mark.parametrize(
    ("rows", "assumed"),
    [
        ({"MPC_THR_HOVER": 0.2}, "hovers at 0.2"),
        (
            {"MPC_THR_HOVER": 0.45, "MC_ROLLRATE_P": 0.03, "MC_ROLLRATE_D": 5e-4, "MC_ROLL_P": 9.0},
            "suits these gains",
        ),
        ({"COM_OF_LOSS_T": 0.0, "MC_ROLL_P": 6.5}, "COM_OF_LOSS_T is 0"),
    ],
)
def test_the_checklists_first_step_flies_and_says_what_it_assumed(tmp_path, capsys, rows, assumed):
    path = tmp_path / "mine.params"
    path.write_text("".join(f"1\t1\t{name}\t{value}\t9\n" for name, value in rows.items()))
    words = ["sim", "hover", "--level", "position", "--px4-params", str(path)]
    assert run([*words, "--out", str(tmp_path)]) == 0
    assert assumed in capsys.readouterr().err
