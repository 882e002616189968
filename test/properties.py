"""Hypothesis, set to try the same examples in every run. Without it these tests are skipped."""

import pytest

hypothesis = pytest.importorskip("hypothesis", reason="hypothesis is not installed")
st = pytest.importorskip("hypothesis.strategies")


def for_all(*strategies, examples=150):
    repeatable = hypothesis.settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[hypothesis.HealthCheck.too_slow],
    )
    return lambda test: repeatable(hypothesis.given(*strategies)(test))


def vectors(size):
    return st.tuples(*[st.floats(-size, size)] * 3)
