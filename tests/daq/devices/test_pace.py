import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.devices.pace import Pace


def verdicts(times_s, counts):
    pace = Pace(1000)
    arrivals = zip(times_s, counts, strict=True)
    return [pace.wrong_rate(0.02) for time_s, count in arrivals if pace.arrived(time_s, count)]


@given(st.lists(st.tuples(st.floats(0, 20), st.floats(0, 4)), max_size=5), st.integers(0, 99))
def test_stalls_and_the_bursts_after_them_are_not_a_wrong_rate(stalls, seed):
    counts = np.arange(10, 20_000, 10)
    times_s = counts / 1000 + np.random.default_rng(seed).uniform(0, 0.03, len(counts))
    for began_s, length_s in sorted(stalls):
        times_s[(times_s >= began_s) & (times_s < began_s + length_s)] = began_s + length_s
    assert set(verdicts(np.maximum.accumulate(times_s), counts)) == {None}


def test_a_backlog_from_before_the_start_is_not_a_wrong_rate():
    counts = np.arange(10, 20_000, 10)
    assert set(verdicts(np.maximum(counts / 1000, 8 + counts / 1e5), counts)) == {None}


@pytest.mark.parametrize("rate", [250, 900, 1100, 4000])
def test_a_wrong_rate_is_measured_within_four_seconds(rate):
    times_s = np.arange(0, 4, 0.016)
    late_s = np.random.default_rng(1).uniform(0, 0.015, len(times_s))
    assert verdicts(times_s + late_s, (times_s * rate).astype(int))[-1] == pytest.approx(rate, rel=0.01)
