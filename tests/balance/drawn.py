"""Hypothesis strategies, and runs of the simulator, for the tests of the balancing methods."""

import cmath
import math

from hypothesis import strategies as st

from daq.rig import RigWeight, Start
from tests.support import polar

angles = st.floats(0, 360)
units = st.sampled_from([1e-3, 0.03527, 25.4, 1e3])
seeds = st.integers(0, 2**31)


def vectors(least=0.2, most=5.0):
    return st.builds(polar, st.floats(least, most), angles)


def degrees(vector):
    return math.degrees(cmath.phase(vector)) % 360


def run(machine, weights, number, **start):
    """The true 1X of one start, with its scatter, for one weight a plane."""
    fitted = tuple(RigWeight(plane, abs(weight), degrees(weight)) for plane, weight in enumerate(weights))
    machine.restart(Start(fitted, number, **start), at_speed=True)
    return machine.true_vectors()
