"""How often `u95` holds the true 1X, and how close the error in white noise comes to the least possible.

Each row is 250 seeded records of four channels from `hardware_sim.bench`, 8 s at 3.2 kHz unless it says
otherwise, with the usual harmonics and tones. A share of 1000 readings is itself uncertain by ±1.4 %, and more
where the tach's errors dominate, since four channels share them. The Cramér-Rao bound on the rms vector error
is 2σ/√N for N samples of white noise σ.
"""

import numpy as np

import dsp
from hardware_sim.bench import CASES, bench_signal
from hardware_sim.tach import Tach

SEEDS = 250
WHITE = {
    "White noise, 5 %": {"noise": 0.05},
    "White noise, 50 %": {"noise": 0.5},
    "White noise, 300 %": {"noise": 3.0},
    "White noise, 50 %, 2 s": {"noise": 0.5, "seconds": 2.0},
    "White noise, 50 %, 90 rpm for 20 s": {"noise": 0.5, "rpm": 90.0, "seconds": 20.0, "rate": 400.0},
}
OTHERS = {
    "Coloured noise, 50 %": {"coloured": 0.5},
    "Coloured noise, 50 %, 2 s": {"coloured": 0.5, "seconds": 2.0},
    "Speed wandering 1 %": CASES["wander"].options,
    "A neighbour 0.31 Hz away": CASES["neighbour-below"].options,
    "The same, too short at 1 s": {**CASES["neighbour-below"].options, "seconds": 1.0},
    "Knocks": CASES["knocks"].options,
    "A 0/1 tach": {"tach": Tach(digital=True)},
    "A 0/1 tach, speed wandering 1 %": {"tach": Tach(digital=True), "wander": 0.01},
    "A 0/1 tach, 17 samples a turn": CASES["coarse-tach"].options,
}


def main():
    print("| Signal | u95 holds the truth | rms error over the Cramér-Rao bound |")
    print("|---|---|---|")
    for name, options in (WHITE | OTHERS).items():
        errors, held = [], []
        for seed in range(SEEDS):
            bench = bench_signal(seed, **{"rate": 3200.0, "channels": 4, **options})
            reading = dsp.measure(bench.vibration, bench.tach, bench.rate)
            error = np.abs(reading.vectors - bench.vectors)
            errors.append(error / np.abs(bench.vectors))
            held.append(error <= reading.u95)
        ratio = ""
        if name in WHITE:
            bound = 2 * options["noise"] / np.sqrt(len(bench.tach))
            ratio = f"{np.sqrt(np.mean(np.square(errors))) / bound:.2f}"
        print(f"| {name} | {np.mean(held):.1%} | {ratio} |", flush=True)


if __name__ == "__main__":
    main()
