import numpy as np
import pytest
from synthetic_logs import on_axis, table

from adaptive_autopilot.analysis.metrics import summarise
from adaptive_autopilot.analysis.verdict import verdicts


def flight(error_m, adaptive=True, **options):
    gains = {"rate/p/x/total": lambda t: 0.2, "rate/p/x/max": lambda t: 0.2} if adaptive else None
    return table(gains=gains, position_error=on_axis(0, lambda t: error_m + 0 * t), **options)


def findings(*flights):
    first = verdicts(flights, [summarise(each) for each in flights])[0]
    return {finding.topic: finding for finding in first}


@pytest.mark.parametrize(
    ("error_m", "words"), [(0.4, "It helped"), (1.05, "little difference"), (2, "It did harm")]
)
def test_adaptation_is_judged_against_the_fixed_twin(error_m, words):
    other = flight(0.01, adaptive=False, settings={"alpha_p": 2.0})
    text = findings(flight(error_m), other, flight(1.0, adaptive=False))["Adaptation"].text
    assert words in text
    assert f"{error_m:.2f} m RMS, against 1.00 m" in text


def test_one_flight_alone_makes_no_claim_that_adaptation_helped():
    alone = table(
        gains={"rate/p/x/total": np.ones_like}, position_error=on_axis(0, lambda t: 1 + (t < 30))
    )
    finding = findings(alone)["Adaptation"]
    assert finding.tone == "plain"
    assert "2.00 m RMS in the first half and 1.00 m in the second" in finding.text


def test_better_tracking_bought_with_an_oscillation_is_not_called_help():
    shaking = flight(0.2, rates=on_axis(0, lambda t: np.sin(40 * t)))
    found = findings(shaking, flight(1.0, adaptive=False))
    tones = [found[topic].tone for topic in ("Stability", "Adaptation", "Gains")]
    assert tones == ["bad", "warning", "bad"]


def test_a_flight_flown_again_from_its_folder_is_still_the_twin():
    sources = ({"mission.source": path} for path in ("tour.yaml", "/a/flown/missions/tour.yaml"))
    pair = flight(0.4, settings=next(sources)), flight(1.0, adaptive=False, settings=next(sources))
    assert "It helped" in findings(*pair)["Adaptation"].text


def test_yaw_that_is_not_held_is_a_warning_and_one_turn_is_not():
    ringing = findings(flight(0.1, yaw_error=lambda t: 2 * np.sin(t)))["Tracking"]
    assert (ringing.tone, ringing.text[:19]) == ("warning", "Yaw was not tracked")
    assert findings(flight(0.1, yaw_error=lambda t: 3.0 * (t < 3)))["Tracking"].tone == "plain"


def test_a_slow_or_broken_link_is_named():
    def link(interval_s):
        found = findings(flight(0.1, interval_s=interval_s)).get("Link")
        return found and found.text

    assert link(lambda t: 0.01 + 0 * t) is None
    assert "came at 22 Hz, where level rates needs 45 Hz" in link(lambda t: 1 / 22 + 0 * t)
    assert "stopped for up to 0.60 s" in link(lambda t: np.where(t == 9, 0.6, 0.01))


def test_saturation_and_gains_at_their_bound_are_named():
    found = findings(flight(0.2, thrust=lambda t: np.where(t < 15, 1.0, 0.5)))
    assert "thrust command was at its limit 25% of the time" in found["Stability"].text
    assert "At their bound: rate/p/x" in found["Gains"].text
