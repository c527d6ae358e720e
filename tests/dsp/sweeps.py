"""Run-ups of rotors whose modes are known, from the textbook equations."""

import math

import numpy as np

RATE = 1500.0


def shaft(*rpm, seconds=20.0, rate=RATE):
    """The angle in turns, and rpm, for straight ramps between these speeds; and a tach."""
    time = np.arange(round(seconds * rate)) / rate
    speed = np.interp(time, np.linspace(0, seconds, len(rpm)), rpm)
    turns = (np.cumsum(speed) - speed / 2) / 60 / rate + 0.4
    return turns, speed, np.clip(8 * np.sin(math.tau * turns), -1, 1)


def displacement(rpm, modes):
    """Channels × speeds of lag vectors. A mode is (rpm, damping ratio, its unbalance at each channel)."""
    return sum(
        np.outer(shape, (rpm / natural) ** 2 / (1 - (rpm / natural) ** 2 - 2j * zeta * rpm / natural))
        for natural, zeta, shape in modes
    )


def wave(vectors, turns):
    return (vectors * np.exp(-1j * math.tau * turns)).real


def ringing(turns, rpm, modes, rate=RATE):
    """The true transient displacement: each mode lags behind the sweep, and rings on after it."""
    from scipy.signal import cont2discrete, lfilter

    total = 0
    for natural, zeta, shape in modes:
        omega = natural * math.tau / 60
        top, bottom, _ = cont2discrete(([1], [1, 2 * zeta * omega, omega**2]), 1 / rate, "bilinear")
        force = (rpm * math.tau / 60) ** 2 * np.exp(-1j * math.tau * turns)
        total = total + np.outer(shape, lfilter(top[0], bottom, force)).real
    return total


def random_sweep(seed, trouble):
    """Two channels, the tach and the true criticals, for a sweep of 8 to 30 s with up to 10 % noise.

    "modes" and "ringing" have two criticals. The rest have none, and "hum", "knocks" or "rumble" besides.
    """
    rng = np.random.default_rng(seed)
    top = rng.uniform(1500, 4000)
    profile = [(0.05, 1), (1, 0.05), (0.05, 1, 0.1), (0.3, 1)][seed % 4]
    turns, rpm, tach = shaft(*(top * np.array(profile)), seconds=rng.uniform(8, 30))
    unbalance = (
        np.exp(1j * rng.uniform(0, math.tau, (2, 1))) * rng.uniform(0.5, 1.5, (2, 2)) * [[1, 1], [1, -1]]
    )
    first = top * (rng.uniform(0.38, 0.48) if trouble in ("modes", "ringing") else rng.uniform(1.5, 4))
    naturals = (first, first * rng.uniform(1.4, 1.75))
    modes = list(zip(naturals, rng.uniform(0.015, 0.09, 2), unbalance, strict=True))
    if trouble == "ringing":
        signals = ringing(turns, rpm, modes)
    else:
        signals = wave(displacement(rpm, modes) * (rpm / top) ** rng.integers(3), turns)
    size = np.abs(signals).max()
    signals += size * 10 ** rng.uniform(-3, -1) * rng.standard_normal(signals.shape)
    signals += size * (
        0.2 * (rpm / top) ** 2 * np.cos(2 * math.tau * turns) + _trouble(rng, trouble, top, len(rpm))
    )
    return signals, tach, [natural for natural in naturals if natural < top]


def _trouble(rng, trouble, top_rpm, count):
    if trouble == "hum":
        hz = top_rpm / 60 * rng.uniform(0.3, 0.95)
        return 10 ** rng.uniform(-1.5, 0.3) * np.cos(math.tau * hz * np.arange(count) / RATE)
    if trouble == "rumble":
        return 0.02 * np.convolve(rng.standard_normal(count), 0.97 ** np.arange(200), "same")
    knocks, since = np.zeros(count), np.arange(200)
    for at in rng.integers(0, count - 200, 6 if trouble == "knocks" else 0):
        ring = np.exp(-since / rng.uniform(10, 45)) * np.cos(since * rng.uniform(0.05, 1))
        knocks[at : at + 200] += 10 ** rng.uniform(0, 1.5) * ring
    return knocks
