"""How often u95 holds the truth.

Seeded jobs on random linear machines with 3 % scatter unless stated; the solver is always told 3 %. Trial
weights are the stated share of each plane's unbalance. Each row counts every plane's correction against the
hidden unbalance, and every point's prediction against the true vibration with that correction on.
"""

import numpy as np

from balance import Goal, correct, fit
from tests.balance.machines import Machine, noise

JOBS = 600


def trials(low, high, planes=2, points=2, checks=0, repeats=0, scatter=0.03, objective="least-squares"):
    def job(seed):
        machine = Machine.random(seed, planes, points, scatter=scatter)
        for _ in range(repeats):
            machine.run(0)
        machine.run_trials(low, high)
        for _ in range(checks):
            machine.run(machine.correction().masses)
        return machine, correct(fit(machine.runs(repeatability=0.03)), Goal(objective))

    return job


def twin(seed):
    machine = Machine.random(seed)
    machine.run(0)
    return machine, machine.correction(
        coefficients=machine.coefficients * (1 + 0.1 * noise(machine.rng, (2, 2)))
    )


CASES = {
    "One plane, trial 0.3–1": trials(0.3, 1, 1, 1),
    "Two planes, trials 0.3–1": trials(0.3, 1),
    "Two planes, four points": trials(0.3, 1, 2, 4),
    "Min-max, two planes, four points": trials(0.3, 1, 2, 4, objective="min-max"),
    "One plane, weak trial 0.1–0.2": trials(0.1, 0.2, 1, 1),
    "Two planes, weak trials 0.1–0.2": trials(0.1, 0.2),
    "Four points, weak trials 0.1–0.2": trials(0.1, 0.2, 2, 4),
    "One plane, trial lost in the scatter, 0.02–0.05": trials(0.02, 0.05, 1, 1),
    "After one check run": trials(0.3, 1, checks=1),
    "After two check runs": trials(0.3, 1, checks=2),
    "A twin's coefficients, 10 % off": twin,
    "Baseline run twice": trials(0.5, 1, repeats=1),
    "True scatter 8 %, baseline run twice": trials(0.5, 1, repeats=1, scatter=0.08),
    "True scatter 8 %, baseline run four times": trials(0.5, 1, repeats=3, scatter=0.08),
}


def main():
    print("| Jobs | Count | Corrections held | Predictions held |\n|---|---|---|---|")
    for name, job in CASES.items():
        count = JOBS // 3 if name.startswith("Min-max") else JOBS
        masses, vibration = [], []
        for machine, found in map(job, range(count)):
            masses.append(np.abs(found.masses + machine.unbalance) <= found.u95)
            vibration.append(np.abs(found.predicted - machine.vibration(found.masses)) <= found.predicted_u95)
        print(f"| {name} | {count} | {np.mean(masses):.1%} | {np.mean(vibration):.1%} |")


if __name__ == "__main__":
    main()
