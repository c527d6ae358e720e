"""How far a reading can be trusted: its own error bar, and the scatter from one run to the next."""

import math
from dataclasses import dataclass

import numpy as np

from balance.runs import Indices, Reals, Runs

# A circular Gaussian error of rms σ lies within r with probability 1 − exp(−r²/σ²).
U95_PER_RMS = math.sqrt(math.log(20))

# Scatter does not vanish with the vibration: a reading counts as at least this share of its point's level.
_FLOOR = 0.05
# A stated repeatability of 0 must still give every reading a finite weight.
_LEAST_REPEATABILITY = 1e-5
# The stated repeatability counts for as much as this many repeated readings.
_STATED_WORTH = 4
# Repeats of a nearly balanced rotor show the floor, not the share, so they do not measure repeatability.
_LOUD_ENOUGH = 0.2


@dataclass(frozen=True)
class Scatter:
    """Run-to-run rms vector error over amplitude."""

    used: float  # the stated value, blended with the measured one or replaced by it
    measured: float | None = None  # from repeated runs alone
    repeats: int = 0  # the repeated readings behind `measured`
    contradicts: bool = False  # the repeats scatter more than the stated value can explain
    widening: float = 1.0  # Student's factor on error bars, for a scatter known from few repeats


def chance(misfit: float, spare: int) -> float:
    """The probability that `spare` complex errors of unit variance have a sum of squares above `misfit`."""
    if spare <= 0 or misfit <= 0:
        return 1.0
    # The upper tail of a gamma distribution of whole shape is a Poisson sum.
    return min(1.0, sum(math.exp(n * math.log(misfit) - misfit - math.lgamma(n + 1)) for n in range(spare)))


def within_run_variances(runs: Runs) -> Reals:
    if runs.u95 is None:
        return np.zeros(runs.readings.shape)
    return (np.nan_to_num(runs.u95) / U95_PER_RMS) ** 2


def reading_variances(runs: Runs, repeatability: float) -> Reals:
    """Runs × points: the mean square error of each reading."""
    size = np.maximum(runs.amplitudes, _FLOOR * runs.levels)
    return np.asarray((max(repeatability, _LEAST_REPEATABILITY) * size) ** 2 + within_run_variances(runs))


def measure_scatter(runs: Runs, set_ups: Indices | None = None) -> Scatter:
    """The job's repeatability, from any runs that share a set-up: by default, those with the same weights."""
    set_ups = runs.set_ups if set_ups is None else set_ups
    stated = max(runs.repeatability, _LEAST_REPEATABILITY)
    within = within_run_variances(runs)
    squares = explained = misfit = 0.0
    repeats = 0
    for set_up in np.flatnonzero(np.bincount(set_ups) > 1):
        read = runs.read & (set_ups == set_up)[:, None]
        for point in np.flatnonzero(read.sum(axis=0) > 1):
            readings = runs.readings[read[:, point], point]
            power = np.mean(np.abs(readings) ** 2)
            if power < (_LOUD_ENOUGH * runs.levels[point]) ** 2:
                continue
            spread = np.sum(np.abs(readings - readings.mean()) ** 2) / power
            own = within[read[:, point], point].mean() / power
            squares += spread
            explained += own * (len(readings) - 1)
            misfit += spread / (stated**2 + own)
            repeats += len(readings) - 1
    if not repeats:
        return Scatter(runs.repeatability)
    measured = math.sqrt(max(squares - explained, 0) / repeats)
    if chance(misfit, repeats) < 0.01:
        return Scatter(max(measured, stated), measured, repeats, True, student_factor(repeats))
    worth = _STATED_WORTH + repeats
    blend = math.sqrt((_STATED_WORTH * stated**2 + repeats * measured**2) / worth)
    return Scatter(blend, measured, repeats, False, student_factor(worth**2 / repeats))


def student_factor(spare: float) -> float:
    """How much wider a 95 % circle is when its variance comes from `spare` complex residuals (F(2, 2n))."""
    return math.sqrt(spare * (20 ** (1 / spare) - 1)) / U95_PER_RMS
