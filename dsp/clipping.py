"""Whether a channel ran into the limit of its sensor or its input."""

import numpy as np

from dsp.samples import CHUNK, Floats, Signal, read
from dsp.thinning import Extremes

_MARGIN = 0.001
"""Of the full range: a converter's last code falls a little short of its nominal limit."""


def is_clipped(signal: Signal, extremes: Extremes, full_scale: tuple[float, float] | None) -> bool:
    if full_scale is not None:
        margin = _MARGIN * (full_scale[1] - full_scale[0])
        if extremes.low <= full_scale[0] + margin or extremes.high >= full_scale[1] - margin:
            return True
    span = extremes.high - extremes.low
    if span <= 0:
        return False
    for limit, (start, stop) in ((extremes.high, extremes.high_in), (extremes.low, extremes.low_in)):
        samples = read(signal, max(min(start, stop - CHUNK), 0), stop)
        near = samples > limit - 0.3 * span if limit == extremes.high else samples < limit + 0.3 * span
        visits = int(np.sum(near[1:] > near[:-1]))
        if _flat_topped(np.abs(samples[near] - limit) / span, visits):
            return True
    return False


def _flat_topped(depths: Floats, visits: int) -> bool:
    """Whether samples pile up at the extreme. `depths` is how far short of it each is, in shares of the span.

    The crest of a sine dwells in its top step 2.4 times as long as in the next, however coarse the steps.
    """
    at_limit = depths < 1e-7
    below = depths[~at_limit]
    if not len(below):
        return False
    step = float(below.min())
    if at_limit.sum() >= 5 and (at_limit[1:] & at_limit[:-1]).any():
        next_step = np.sum(below < step + max(1e-6, 0.3 * step))
        if at_limit.sum() > 4 * next_step:
            return True
    # A sensor that saturates has noise added afterwards, so its flat top is a thin crowded band.
    if step < 0.01 and len(depths) > 200 and visits >= 8:
        counts = np.bincount((depths * 100).astype(np.int64), minlength=31)
        bands = np.convolve(counts, np.ones(4), "valid")
        return bool((bands[:5] > 7 * bands[4:9] + 0.1 * len(depths)).any())
    return False
