"""A plain way to read the simulator's signals, which owes nothing to the instrument."""

import numpy as np

from daq.rig import RigWeight


def rising_edges(tach, level=2.5):
    """In samples, between which it interpolates."""
    before = np.flatnonzero((tach[:-1] < level) & (tach[1:] >= level))
    return before + (level - tach[before]) / (tach[before + 1] - tach[before])


def fit(signals, edges, order=1):
    """The least-squares A·cos(order·θ − lag) of each row, as A·exp(i·lag); θ is whole turns at the edges."""
    samples = np.arange(int(edges[0]) + 1, int(edges[-1]))
    angle = order * 2 * np.pi * np.interp(samples, edges, np.arange(len(edges)))
    basis = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(angle))])
    cosine, sine, _ = np.linalg.lstsq(basis, signals[:, samples].T)[0]
    return cosine + 1j * sine


def reading(machine, seconds=4.0, rate=5120.0, order=1):
    """From the machine's wires, in each sensor's unit."""
    volts = machine.volts(round(seconds * rate), rate)
    signals = volts[:-1] / [[channel.sensitivity / 1000] for channel in machine.inputs[:-1]]
    return fit(signals, rising_edges(volts[-1]), order)


def weights(grams):
    """One complex mass for each plane."""
    return tuple(RigWeight(plane, abs(mass), np.angle(mass, deg=True)) for plane, mass in enumerate(grams))
