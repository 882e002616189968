import pytest

from adaptive_autopilot.control.maths.work_ahead import WorkAhead


def pieces(done):
    for number in range(3):
        done.append(number)
        yield
    done.append(3)


@pytest.mark.parametrize("calls", [0, 1, 5])
def test_working_ahead_does_not_change_when_the_work_ends(calls):
    ahead, done, turns = WorkAhead(), [], 0
    for _ in ahead.run(pieces(done)):
        turns += 1
        for _ in range(calls):
            ahead.advance()
        assert len(done) == turns + (calls > 0)
    assert (turns, done) == (3, [0, 1, 2, 3])
