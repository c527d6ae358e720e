"""A pass over a signal for its extremes alone, where no thinning makes one anyway."""

import numpy as np

from dsp.samples import Signal, chunks, not_a_number
from dsp.thinning import Extremes


def find_extremes(signal: Signal, name: str) -> Extremes:
    """Raises SignalError at a sample that is not a number."""
    lows, highs = [], []
    for start, samples in chunks(signal):
        if not np.isfinite(samples).all():
            raise not_a_number(name, samples, start)
        lows.append((float(samples.min()), (start, start + len(samples))))
        highs.append((float(samples.max()), (start, start + len(samples))))
    (low, low_in), (high, high_in) = min(lows), max(highs)
    return Extremes(low, high, low_in, high_in)
