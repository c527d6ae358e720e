"""The cost of one frame of the scope, beside textual-plot (`pip install textual-plot`).

Method: each widget fills a headless app of 80×40 cells. A frame is new data for three traces, then
Textual's repaint. Ours is given all 12,800 samples of each trace; textual-plot is given them already reduced
to a minimum and a maximum for each column of dots. The figure is CPU time over 30 frames, after 3 to warm up.
"""

import asyncio
import time

import numpy as np
from textual.app import App
from textual_plot import HiResMode, PlotWidget

from tui.widgets.scope import ScopeView

RATE, COLUMNS, FRAMES = 12_800, 160, 30


def traces(seed):
    turns = np.linspace(0, 3, RATE) + seed / 7
    pure = np.cos(2 * np.pi * turns)
    return pure + np.random.default_rng(seed).normal(0, 0.1, RATE), pure, 1.0 * (turns % 1 < 0.04)


def ours(widget, signals):
    widget.show(*signals, rate=RATE)


def theirs(widget, signals):
    widget.clear()
    for lane, signal in enumerate(signals):
        columns = signal.reshape(COLUMNS, -1)
        reduced = np.column_stack([columns.min(axis=1), columns.max(axis=1)]).ravel()
        widget.plot(np.arange(COLUMNS).repeat(2), reduced - 3 * lane, hires_mode=HiResMode.BRAILLE)


async def frame_ms(widget, draw):
    data = [traces(seed) for seed in range(FRAMES + 3)]
    async with App().run_test(size=(80, 40)) as pilot:
        await pilot.app.mount(widget)
        for frame, signals in enumerate(data):
            if frame == 3:
                start = time.process_time()
            draw(widget, signals)
            await pilot.pause(0.1)
        return 1000 * (time.process_time() - start) / FRAMES


def main():
    scope, plot = asyncio.run(frame_ms(ScopeView(), ours)), asyncio.run(frame_ms(PlotWidget(), theirs))
    print("| Widget | ms a frame | Ratio |\n|---|---|---|")
    print(f"| ScopeView | {scope:.1f} | 1 |\n| textual-plot | {plot:.1f} | {plot / scope:.1f} |")


if __name__ == "__main__":
    main()
