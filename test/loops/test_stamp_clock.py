import pytest

from adaptive_autopilot.loops.samples import StampClock


def test_the_clock_counts_px4s_time_and_passes_over_other_time_bases():
    clock, unix_us = StampClock(), 1_700_000_000_000_000
    for stamp_us in (unix_us, unix_us + 8000, 5_000_000, unix_us + 24_000, unix_us + 324_000):
        clock.on_sample(stamp_us)
    assert clock.now() == pytest.approx(0.308)
