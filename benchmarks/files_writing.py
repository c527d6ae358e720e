"""What recording costs, and what a killed process loses.

Cost: 8 channels at 51.2 kHz in blocks of 0.1 s, as CPU time over the length of the signal. The TDMS file is
ten minutes long (1 GB), and is then opened again, with its memory traced.

Kills: a process records as fast as it can and is killed at a random moment, 100 times for each format. The
loss is what it had handed to the writer less what can be read, and every sample read must be right.
This tries the death of a process, not a power cut.
"""

import multiprocessing
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from daq import Block, Channel
from daq.errors import FileError
from daq.files import open_recording
from daq.files.writers import SUFFIXES, open_writer

RATE = 51_200
CHANNELS = [Channel(f"ai{number}", unit="g") for number in range(8)]
SAMPLES = np.random.default_rng(0).normal(size=(8, RATE // 10))
KILLS = 100


def cost(path, seconds):
    with open_writer(path, CHANNELS, RATE) as writer:
        started = time.process_time()
        for start in range(0, seconds * RATE, RATE // 10):
            writer.write(Block(SAMPLES, RATE, start))
    return (time.process_time() - started) / seconds


def opening(path):
    open_recording(path).close()
    started = time.process_time()
    open_recording(path).close()
    seconds = time.process_time() - started
    tracemalloc.start()
    open_recording(path).close()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def record_for_ever(path, handed):
    with open_writer(path, CHANNELS, RATE) as writer:
        while True:
            writer.write(Block(SAMPLES, RATE, handed.value))
            handed.value += RATE // 10


def loss_s(path, delay):
    """Seconds lost, or None if the file does not open."""
    handed = multiprocessing.Value("q", 0, lock=False)
    process = multiprocessing.Process(target=record_for_ever, args=(path, handed))
    process.start()
    while handed.value < RATE and process.is_alive():
        time.sleep(0.001)
    time.sleep(delay)
    process.kill()
    process.join()
    try:
        with open_recording(path) as recording:
            for signal, true in zip(recording.signals, SAMPLES, strict=True):
                np.testing.assert_allclose(signal[:], np.resize(true, len(recording)), rtol=1e-6)
            return max(handed.value - len(recording), 0) / RATE
    except FileError:
        return None
    finally:
        path.unlink()


def main():
    random = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        print("| Format | Share of a core | Kills | Opened | Worst loss, s |\n|---|---|---|---|---|")
        for suffix in SUFFIXES:
            share = cost(Path(folder, "long" + suffix), 600 if suffix == ".tdms" else 30)
            losses = [
                loss_s(Path(folder, "killed" + suffix), delay) for delay in random.uniform(0, 0.04, KILLS)
            ]
            opened = [loss for loss in losses if loss is not None]
            print(f"| {suffix} | {share:.1%} | {KILLS} | {len(opened)} | {max(opened):.2f} |")
        print(
            "\nThe ten-minute TDMS file opens in {:.2f} s and {:.1f} MB.".format(
                *opening(Path(folder, "long.tdms"))
            )
        )


if __name__ == "__main__":
    main()
