import cmath
import ctypes.util
import importlib.util
import math
import sys

import numpy as np

import dsp
from daq import SensorKind
from hardware_sim.machines import build
from tests.support import need


def quiet_machine(name="fan", **options):
    """With nothing but the rotor in its signal, so that any error is the driver's."""
    return build(name, seed=3, noise=0, tones=0, **options)


def need_alsa():
    present = sys.platform == "linux" and importlib.util.find_spec("sounddevice")
    need(present and ctypes.util.find_library("portaudio"), "needs ALSA, sounddevice and PortAudio")


def read_blocks(source, seconds):
    blocks, count = [], 0
    while count < seconds * source.rate:
        blocks.append(source.read())
        count += len(blocks[-1])
    return blocks


def joined(blocks):
    assert not any(block.gap for block in blocks[1:])
    return np.hstack([block.samples for block in blocks])


def measure(source, blocks):
    samples = joined(blocks)
    (tach,) = (row for row, channel in enumerate(source.channels) if channel.kind is SensorKind.TACH)
    rows = [row for row in range(len(samples)) if row != tach]
    return dsp.measure(
        samples[rows],
        samples[tach],
        source.rate,
        delay_s=[source.channels[row].delay_s - source.channels[tach].delay_s for row in rows],
        highpass_hz=[source.channels[row].highpass_hz for row in rows],
    )


def assert_vectors(found, true, share=0.01, degrees=1.0):
    for each, expected in zip(found, true, strict=True):
        assert abs(abs(each / expected) - 1) < share, (each, expected)
        assert abs(math.degrees(cmath.phase(each / expected))) < degrees, (each, expected)


def assert_reads_the_machine(source, machine, seconds=2.0, share=0.01, degrees=1.0):
    reading = measure(source, read_blocks(source, seconds))
    assert abs(reading.rpm / machine.rpm - 1) < 0.002
    assert_vectors(reading.vectors, machine.true_vectors(), share, degrees)
