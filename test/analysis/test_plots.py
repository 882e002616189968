import base64
import json

import numpy as np
import pytest

from adaptive_autopilot.analysis.plots.model import Panel, Trace
from adaptive_autopilot.analysis.plots.thinning import thin
from adaptive_autopilot.report.page import plot_data

TIME_S = np.arange(180_001) / 100


def test_thinning_keeps_every_lone_peak_near_its_time_and_keeps_gaps():
    values = np.random.default_rng(0).normal(0, 0.1, len(TIME_S))
    peaks = {0: 5.0, 777: -6.0, 778: 7.0, 90_000: 8.0, 180_000: -9.0}
    values[list(peaks)] = list(peaks.values())
    values[100_000:110_000] = np.nan
    x, y = thin(Panel("", []), Trace("", TIME_S, values, ""), 2000)
    assert len(x) == len(y) <= 2000
    assert y[np.abs(y) > 1].tolist()[:5] == list(peaks.values())
    assert x[np.abs(y) > 1][:5] == pytest.approx(TIME_S[list(peaks)], abs=2)
    assert np.isnan(y[(x > 1002) & (x < 1098)]).all()


def test_a_thinned_path_keeps_its_extent_and_stays_on_the_path():
    x, y = thin(Panel("", [], kind="map"), Trace("", np.cos(TIME_S), np.sin(TIME_S), ""), 2000)
    assert len(x) <= 2000
    assert (x.max(), y.min()) == (1, np.sin(TIME_S).min())
    np.testing.assert_allclose(np.hypot(x, y), 1)


def test_the_data_of_ten_long_flights_fits_the_page_with_its_peaks():
    noise = np.random.default_rng(0).normal(size=20_000)
    traces = [Trace("", TIME_S[:20_000], noise + n, "") for n in range(1500)]
    text = plot_data([Panel("", traces)])
    data = json.loads(text)
    last = base64.b64decode(data["arrays"][data["panels"][0]["traces"][-1]["y"]])
    assert len(text) < 8e6
    assert np.frombuffer(last, "<f4").max() == pytest.approx(noise.max() + 1499)
