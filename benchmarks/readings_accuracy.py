"""The largest 1X error on each kind of dirty signal, beside pyPRB (`pip install pyPRB`).

Each row is `hardware_sim.bench.CASES`, over 20 seeds of two channels. The error is the distance from the true
vector over its length. pyPRB is given every help that a user could give it: a tach turned the right way up,
the band in which the speed lies, and a 16-fold padded spectrum to find it in. Its methods count phase from
other zeros than ours, so on each row each is allowed the sign and the constant phase offset that suit it best.
Its columns are its synchronous averaging, and whichever of its four methods did best on that row.
"""

import numpy as np
import pyPRB

import dsp
from hardware_sim.bench import CASES, bench_signal

SEEDS = 20
METHODS = (pyPRB.SynchronousAveraging, pyPRB.LeastSquaresFit, pyPRB.IQDemodulation, pyPRB.FFTExtraction)


def their_vectors(bench, active_low):
    """Methods × channels."""
    tach = -bench.tach if active_low else bench.tach
    hz = pyPRB.detect_rotation_freq(tach, bench.rate, max_freq=1.5 * bench.rpm / 60, nfft_mult=16)
    found = np.array(
        [[kind().extract(row, tach, bench.rate, hz) for row in bench.vibration] for kind in METHODS]
    )
    return found[..., 0] * np.exp(1j * np.radians(found[..., 1]))


def error_in_own_convention(found, true):
    ratios = (found / true, found.conj() / true)
    return min(np.abs(ratio * np.exp(-1j * np.angle(ratio.mean())) - 1).max() for ratio in ratios)


def main():
    print("| Signal | Allowed | tracking | time-lag | pyPRB averaging | pyPRB at best | Warnings |")
    print("|---|---|---|---|---|---|---|")
    for name, case in CASES.items():
        ours, theirs, true, codes = [], [], [], set()
        for seed in range(SEEDS):
            bench = bench_signal(seed, **case.options)
            readings = [
                dsp.measure(bench.vibration, bench.tach, bench.rate, method=method)
                for method in ("tracking", "time-lag")
            ]
            codes |= {notice.code for notice in readings[0].warnings}
            ours.append([bench.error(reading.vectors) for reading in readings])
            theirs.append(their_vectors(bench, name == "active-low"))
            true.append(bench.vectors)
        others = [error_in_own_convention(found, np.array(true)) for found in np.swapaxes(theirs, 0, 1)]
        cells = " | ".join(f"{error:.2%}" for error in (*np.max(ours, axis=0), others[0], min(others)))
        print(f"| {name} | {case.allowed:.1%} | {cells} | {', '.join(sorted(codes)) or 'none'} |", flush=True)


if __name__ == "__main__":
    main()
