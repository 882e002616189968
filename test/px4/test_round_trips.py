import itertools

import pytest

from adaptive_autopilot.px4.round_trips import RoundTrips, judge


def measured(*delays_s):
    """The link answers after each of these in turn; None loses the command."""
    trips, delays, answers = RoundTrips(0.0), itertools.cycle(delays_s), []
    for now in (step * 1e-3 for step in range(20_000)):
        while answers and now >= answers[0]:
            answers.pop(0)
            trips.on_answer(now)
        if trips.is_due(now) and (delay := next(delays)) is not None:
            answers.append(now + delay)
        if trips.is_done(now):
            return trips
    raise AssertionError("the measurement does not end")


def test_delay_jitter_and_loss_are_those_of_the_link():
    figures = measured(0.01, 0.02, 0.03, None).figures()
    wanted = {"delay_s": 0.02, "delay_95_s": 0.03, "jitter_s": 0.008, "loss": 0.25}
    assert figures == pytest.approx(wanted, abs=0.0015)


def test_commands_lost_while_dds_connects_do_not_count():
    assert measured(None, None, *[0.01] * 50).figures()["loss"] == 0.0


@pytest.mark.parametrize(
    ("delays_s", "fit"),
    [
        ((0.012,), ["torque", "rates", "position"]),
        ((0.04,), ["rates", "position"]),
        ((0.12,), ["position"]),
        ((0.02, 0.02, 0.02, 0.15), ["position"]),
        ((0.02, 0.02, None), ["position"]),
        ((0.45,), []),
    ],
)
def test_each_level_needs_its_delay_jitter_and_loss(delays_s, fit):
    assert measured(*delays_s).fit_levels() == fit


def test_a_link_that_works_in_one_direction_is_named():
    finding = judge(measured(None), "position", "")
    assert finding.severity == "error"
    assert "TX" in finding.fix
