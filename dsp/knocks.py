"""Cut knocks out of a signal, and bridge each cut with the steady tones that run through it."""

from dataclasses import dataclass

import numpy as np

from dsp.samples import Flags, Floats

_KNOCK = 5.5
"""In standard deviations: Gaussian noise gets there once in 26 million points."""
_RINGING = 3.0
_MOST_CUT = 0.45
_MOST_TURNS = 0.7
"""An impact that comes in more of the turns than this belongs to the machine, and stays."""


@dataclass(frozen=True, eq=False)
class Mended:
    orders: Floats
    """The coefficients of the basis."""
    rest: Floats
    """The signal less its orders."""
    cut: Flags


def cut_knocks(signal: Floats, rest: Floats, basis: Floats, turn: Floats) -> Mended | None:
    """None if there is no knock. `rest` is the signal less its fit to `basis`, whose rows are the orders."""
    spread = _spread(rest)
    if max(rest.max(), -rest.min()) <= _KNOCK * spread or spread <= 1e-9 * abs(signal[0]):
        return None
    points = len(turn) / (turn[-1] - turn[0])
    cut = _knocked(rest, spread, points)
    if not _is_occasional(cut, np.abs(rest) > _KNOCK * spread, turn):
        return None
    mended, tones = _bridge(signal, basis, cut)
    # Against the noise alone, without the tones, the faint end of each knock shows too.
    noise = signal - mended.orders @ basis - tones
    spread = max(_spread(noise[~cut]), 0.05 * spread)
    wider = cut | _knocked(noise, spread, points)
    if (wider != cut).any() and _is_occasional(wider, np.abs(noise) > _KNOCK * spread, turn):
        mended, _ = _bridge(signal, basis, wider)
    return mended


def _spread(values: Floats) -> float:
    """A standard deviation that knocks do not raise, and that holds for coarsely quantised noise too."""
    some = np.abs(values[:: len(values) // 4000 | 1])
    rank = int(0.68 * len(some))
    return float(np.partition(some, rank)[rank])


def _knocked(values: Floats, spread: float, points_a_turn: float) -> Flags:
    """Every stretch of ringing that holds a knock, with a little to spare at either end."""
    loud = np.flatnonzero(np.abs(values) > _RINGING * spread)
    cut = np.zeros(len(values), bool)
    if not len(loud):
        return cut
    firsts = np.flatnonzero(np.diff(loud, prepend=-np.inf) > max(points_a_turn / 5, 2))
    knock = np.maximum.reduceat(np.abs(values[loud]), firsts) > _KNOCK * spread
    for start, last in zip(loud[firsts[knock]], loud[np.roll(firsts, -1)[knock] - 1], strict=True):
        cut[max(start - 1, 0) : last + 2 + (last - start) // 4] = True
    return cut


def _is_occasional(cut: Flags, peaks: Flags, turn: Floats) -> bool:
    struck = len(np.unique(turn[peaks].astype(np.int64)))
    return bool(cut.mean() <= _MOST_CUT and struck <= _MOST_TURNS * (turn[-1] - turn[0]))


def _bridge(signal: Floats, basis: Floats, cut: Flags) -> tuple[Mended, Floats]:
    """Fit the orders outside the cuts, and fill the cuts from the lines of the spectrum.

    An empty cut would leak every other tone into the 1X. Filling and transforming in turn is the
    Papoulis-Gerchberg iteration.
    """
    kept = basis * ~cut
    solver = np.linalg.pinv(kept @ kept.T, hermitian=True)
    size = 1 << int(np.ceil(np.log2(1.1 * len(signal))))
    tones = np.zeros(len(signal))
    orders = solver @ (kept @ signal)
    rest = np.where(cut, 0, signal - orders @ basis)
    for share in (0.3, 0.1, 0.03, 0.01):
        spectrum = np.fft.rfft(np.where(cut, tones, rest), size)
        sizes = np.abs(spectrum)
        spectrum[sizes < max(share * sizes.max(), 4 * _spread(sizes))] = 0
        tones = np.fft.irfft(spectrum)[: len(signal)]
    return Mended(orders, np.where(cut, tones, rest), cut), tones
