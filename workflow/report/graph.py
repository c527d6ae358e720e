"""Axes on a figure, for spectra and Bode plots."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workflow.report.figure import GREY, HAIRLINE, LEFT, RIGHT, Figure, Pen

Reals = NDArray[np.float64]

_LEFT_MM, _RIGHT_MM = 9.0, 3.0
_COLUMNS_A_MM = 6


@dataclass(frozen=True)
class Graph:
    """The first and last of each axis's ticks are its ends."""

    figure: Figure
    top_mm: float
    bottom_mm: float
    x_ticks: Sequence[float]
    y_ticks: Sequence[float]

    def place(self, x: float, y: float) -> complex:
        across = (x - self.x_ticks[0]) / (self.x_ticks[-1] - self.x_ticks[0])
        up = (y - self.y_ticks[0]) / (self.y_ticks[-1] - self.y_ticks[0])
        return complex(
            _LEFT_MM + across * self._width_mm, self.bottom_mm + up * (self.top_mm - self.bottom_mm)
        )

    def axes(self, y_title: str, x_title: str = "") -> None:
        """With no `x_title`, the graph below carries the numbers."""
        (left, *_, right), (low, *_, high) = self.x_ticks, self.y_ticks
        for x in self.x_ticks:
            self.figure.line([self.place(x, low), self.place(x, high)], HAIRLINE)
            if x_title:
                self.figure.text(self.place(x, low) + 2j, f"{x:g}")
        for y in self.y_ticks:
            self.figure.line([self.place(left, y), self.place(right, y)], HAIRLINE)
            self.figure.text(self.place(left, y) - 1, f"{y:g}", anchor=RIGHT)
        self.figure.line(
            [self.place(left, high), self.place(left, low), self.place(right, low)], Pen(GREY, 0.2)
        )
        self.figure.text(complex(0, self.top_mm - 2.8), y_title, anchor=LEFT)
        if x_title:
            self.figure.text(self.place((left + right) / 2, low) + 4.6j, x_title)

    def curve(self, x: Reals, y: Reals, pen: Pen) -> None:
        """Thinned to the lowest and highest point of each narrow column, so that no peak is lost."""
        shown = np.isfinite(y) & (x >= self.x_ticks[0]) & (x <= self.x_ticks[-1])
        x, y = x[shown], y[shown]
        columns = round(self._width_mm * _COLUMNS_A_MM)
        if len(x) > 2 * columns:
            parts = np.array_split(np.arange(len(x)), columns)
            kept = np.unique([part[pick(y[part])] for part in parts for pick in (np.argmin, np.argmax)])
            x, y = x[kept], y[kept]
        self.figure.line(map(self.place, x.tolist(), y.tolist()), pen)

    def marker(self, x: float, words: str = "") -> None:
        if self.x_ticks[0] <= x <= self.x_ticks[-1]:
            foot, head = self.place(x, self.y_ticks[0]), self.place(x, self.y_ticks[-1])
            self.figure.line([foot, head], Pen(GREY, 0.15, "dotted"))
            if words:
                self.figure.label(head + 0.6j, words, GREY, size=6)

    @property
    def _width_mm(self) -> float:
        return self.figure.width - _LEFT_MM - _RIGHT_MM
