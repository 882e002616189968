"""What the supervisor's table promises for any sequence of triggers, and its rules for stalls."""

from properties import for_all, st

from adaptive_autopilot.messages import ALOFT, IN_COMMAND, LOOPS_COMMAND, Phase
from adaptive_autopilot.supervisor.flight_state import Stall, StallCounter
from adaptive_autopilot.supervisor.transitions import TRANSITIONS, Trigger

CHOICES = st.lists(st.integers(0, 59), min_size=5, max_size=40)
ENGAGING = (Trigger.ENGAGED_ON_GROUND, Trigger.ENGAGED_IN_AIR)


def walk(phase, choices):
    """Yield each step of a path through the table as (before, trigger, after)."""
    for choice in choices:
        row = list(TRANSITIONS[phase].items())
        trigger, after = row[choice % len(row)]
        yield phase, trigger, after
        phase = after


@for_all(st.sampled_from(Phase), CHOICES)
def test_command_is_regained_only_by_a_start_and_a_new_engagement(phase, choices):
    lost = False
    for before, trigger, after in walk(phase, choices):
        if before not in IN_COMMAND and after in IN_COMMAND:
            assert trigger in ENGAGING
            assert not lost
        lost = (lost or (before in IN_COMMAND and after not in IN_COMMAND)) and (
            trigger is not Trigger.START
        )


@for_all(st.sampled_from(Phase), CHOICES)
def test_only_a_recovery_gives_the_vehicle_back_to_the_loops_and_never_after_yielding(
    phase, choices
):
    for before, trigger, after in walk(phase, choices):
        if before in IN_COMMAND - LOOPS_COMMAND and after in LOOPS_COMMAND:
            assert (before, trigger) == (Phase.HOLDING, Trigger.RECOVERED)


def test_px4_and_a_fault_can_end_every_phase_in_which_the_loops_command():
    for phase in IN_COMMAND:
        assert TRANSITIONS[phase][Trigger.AUTHORITY_LOST] is Phase.RELEASED
        assert TRANSITIONS[phase][Trigger.DISARMED] is Phase.DONE
    for phase in LOOPS_COMMAND:
        assert TRANSITIONS[phase][Trigger.FAULT] not in LOOPS_COMMAND
        assert (TRANSITIONS[phase][Trigger.FAULT] is Phase.HOLDING) == (phase in ALOFT)


@for_all(st.integers(0, 5), st.lists(st.integers(0, 300), max_size=20).map(sorted))
def test_stalls_are_counted_over_the_last_minute(most, times):
    counter = StallCounter(most)
    for number, now in enumerate(times):
        recent = sum(now - earlier < 60 for earlier in times[: number + 1])
        assert counter.allows(float(now)) == (recent <= most)


@for_all(st.lists(st.integers(1, 25), min_size=1, max_size=12), st.booleans())
def test_every_hold_ends_and_the_flight_resumes_only_after_a_healthy_second(lengths, stopped):
    """`lengths` are in tenths of a second, silent and healthy in turn, over and over."""
    silent = [n % 2 == 0 for n, length in enumerate(lengths) for _ in range(length)] * 100
    stall = Stall(Phase.MISSION, False, False, 0.0)
    for step, is_silent in enumerate(silent[:95]):
        now = 0.1 * (step + 1)
        if is_silent and stall.is_fatal(now):
            assert now > 8.0 or all(silent[max(step - 19, 0) : step])
            assert now > 1.99
            return
        if not is_silent and stall.is_over(stopped, now):
            assert not any(silent[step - 9 : step])
            assert stopped or now > 8.0
            return
    raise AssertionError("the hold did not end within 9.5 s")
