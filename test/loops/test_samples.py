import math

import pytest
from simulated import settings

from adaptive_autopilot import messages as m
from adaptive_autopilot.control.cascade.signals import Reference, State
from adaptive_autopilot.control.maths.rotations import IDENTITY, from_euler
from adaptive_autopilot.control.maths.vectors import ZERO
from adaptive_autopilot.loops import samples
from adaptive_autopilot.loops.logic import PositionLoopLogic

EPOCH = 1_800_000_000_000_000
GOOD = State((0.0, 0.0, -3.0), (2.0, 0.0, 0.0), IDENTITY, ZERO)
# After a second of good samples: the next one's stamp, arrival and state.
GLITCHES = {
    "duplicate": (EPOCH + 1_000_000, 1.01, GOOD, samples.DUPLICATE),
    "reordered": (EPOCH + 990_000, 1.01, GOOD, samples.DUPLICATE),
    "jump ahead": (EPOCH + 1_310_000, 1.01, GOOD, samples.CLOCK_JUMP),
    "jump back": (EPOCH + 760_000, 1.01, GOOD, samples.CLOCK_JUMP),
    "boot time": (21_000_000, 1.01, GOOD, samples.CLOCK_JUMP),
    "gap": (EPOCH + 1_300_000, 1.3, GOOD, samples.GAP),
    "nan": (
        EPOCH + 1_010_000,
        1.01,
        State(ZERO, (math.nan, 0.0, 0.0), IDENTITY, ZERO),
        samples.INVALID,
    ),
    "infinite": (
        EPOCH + 1_010_000,
        1.01,
        State(ZERO, ZERO, IDENTITY, (0.0, math.inf, 0.0)),
        samples.INVALID,
    ),
    "no attitude": (EPOCH + 1_010_000, 1.01, State(ZERO, ZERO, (0.0,) * 4, ZERO), samples.INVALID),
}


def good_second():
    return [(m.Odometry(EPOCH + step * 10_000, GOOD, 0), step * 0.01) for step in range(101)]


@pytest.mark.parametrize("name", GLITCHES)
def test_a_glitch_is_named_and_reaches_no_integrator_or_gain(name):
    stamp, now, state, verdict = GLITCHES[name]
    guard = samples.SampleGuard()
    for odometry, at in good_second():
        guard.judge(odometry, at)
    assert guard.judge(m.Odometry(stamp, state, 0), now) == verdict

    logic = PositionLoopLogic(settings(preset="paper"))
    logic.receive(m.Status(True, m.NAV_OFFBOARD, m.NAV_OFFBOARD, False, True, True, 1), 0.0)
    guidance = m.Guidance(
        0, m.Phase.MISSION, m.Adaptation.LEARNING, 0, 0, Reference((1.0, 0.0, -3.0)), 0.0
    )

    def step(odometry, at):
        logic.outbox.clear()
        logic.receive(guidance, at)
        logic.receive(odometry, at)
        return [each for each in logic.outbox if isinstance(each, m.PositionOutput)]

    for odometry, at in good_second():
        (before,) = step(odometry, at)
    gains = logic.controller.gains(0).values
    outputs = step(m.Odometry(stamp, state, 0), now)
    assert logic.controller.gains(0).values == gains
    assert any(gains[::2])
    for output in outputs:  # one sample's integration, which the last good step had left pending
        assert output.velocity.fixed == pytest.approx(before.velocity.fixed, abs=0.01)


def test_a_reset_is_measured_against_where_the_vehicle_would_have_been():
    guard = samples.SampleGuard()
    for odometry, at in good_second():
        guard.judge(odometry, at)
    after = State((5.02, 0.0, -4.0), GOOD.velocity, from_euler(0.5, 0.0, 0.0), ZERO)
    assert guard.judge(m.Odometry(EPOCH + 1_010_000, after, 1), 1.01) == samples.RESET
    assert guard.jump == pytest.approx((5.0, 0.0, -1.0))
    assert guard.yaw_jump == pytest.approx(0.5)
    assert guard.dt == 0.0
