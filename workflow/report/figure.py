"""A vector drawing. A place on it is a complex number of millimetres: right of, and down from, its top left."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from workflow.report.blocks import Block

INK, MUTED, GRID, FAINT, WHITE = "#1c2430", "#5f6b7a", "#d5dae1", "#f3f5f8", "#ffffff"
BLUE, ORANGE, GREY = "#17497a", "#c25a00", "#8e99a7"
# After Okabe and Ito, whose colours stay apart for the colour-blind; darkened to read on paper.
SERIES = ("#0065a8", "#d55e00", "#008a63", "#b4588f", "#a97b00", "#3b9fd6")

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
_MM_A_POINT = 25.4 / 72


@dataclass(frozen=True)
class Pen:
    colour: str | None = INK
    width_mm: float = 0.25
    dash: str | None = None

    @property
    def dashed(self) -> Self:
        return replace(self, dash="dashed")


HAIRLINE, NO_PEN = Pen(GRID, 0.15), Pen(None)


class Figure:
    def __init__(self, width_mm: float, height_mm: float) -> None:
        self.width, self.height = width_mm, height_mm
        self._shapes: list[Block] = []
        self._words: list[Block] = []
        self._taken: list[tuple[complex, complex]] = []

    @property
    def centre(self) -> complex:
        return complex(self.width, self.height) / 2

    def block(self) -> Block:
        return {"width": self.width, "height": self.height, "shapes": [*self._shapes, *self._words]}

    def line(self, places: Iterable[complex], pen: Pen, fill: str | None = None) -> None:
        """With a `fill` it is closed."""
        if len(points := [_pair(place) for place in places]) > 1:
            self._shapes.append({"kind": "path", "points": points, "closed": bool(fill), **_paint(pen, fill)})

    def circle(self, at: complex, radius_mm: float, pen: Pen, fill: str | None = None) -> None:
        self._shapes.append({"kind": "circle", "at": _pair(at), "radius": radius_mm, **_paint(pen, fill)})

    def dot(self, at: complex, radius_mm: float, pen: Pen, fill: str) -> None:
        """A circle that labels keep clear of."""
        self.circle(at, radius_mm, pen, fill)
        self._taken.append((at, radius_mm * (1 + 1j)))

    def arrow(self, places: Sequence[complex], pen: Pen, head_mm: float = 1.8) -> None:
        *tail, tip = places
        if length := sum(abs(b - a) for a, b in pairwise(places)):
            head = min(head_mm, length)
            behind = next((place for place in reversed(tail) if abs(tip - place) >= head), tail[0])
            back = head * cmath.rect(1, cmath.phase(behind - tip))
            self.line([*(place for place in tail if abs(tip - place) >= head), tip + 0.9 * back], pen)
            self.line([tip, tip + back * (1 + 0.36j), tip + back * (1 - 0.36j)], NO_PEN, pen.colour)

    def text(
        self,
        at: complex,
        words: str,
        colour: str = MUTED,
        size: float = 6.5,
        anchor: float = CENTRE,
        *,
        bold: bool = False,
    ) -> None:
        half = _half_size(words, size)
        self._taken.append((at + (1 - 2 * anchor) * half.real, half))
        style = {"fill": colour, "size": size, "anchor": anchor, "bold": bold}
        self._words.append({"kind": "text", "at": _pair(at), "text": words, **style})

    def label(self, at: complex, words: str, colour: str, toward: complex = -1j, size: float = 7.0) -> None:
        """Beside a place, on the side `toward` if that is free. With no room anywhere near, it is left out."""
        half = _half_size(words, size)
        for gap in 1.1, 2.4, 4.0:
            for turn in 0, 1, -1, 2, -2, 3, -3, 4:
                way = cmath.rect(1, cmath.phase(toward) + turn * math.pi / 4)
                middle = at + gap * way + complex(half.real * way.real, half.imag * way.imag)
                if self._free(middle, half):
                    self.text(middle, words, colour, size, bold=True)
                    return

    def _free(self, middle: complex, half: complex) -> bool:
        off = middle - self.centre
        if abs(off.real) + half.real > self.width / 2 or abs(off.imag) + half.imag > self.height / 2:
            return False
        return not any(
            abs((middle - at).real) < (half + own).real and abs((middle - at).imag) < (half + own).imag
            for at, own in self._taken
        )


@dataclass(frozen=True)
class Dial:
    """Puts vectors on a figure, with 0° at the top."""

    origin: complex
    mm_per_unit: float
    clockwise: bool
    """The way that angles count."""

    @classmethod
    def around(cls, vectors: Iterable[complex], figure: Figure, clockwise: bool, margin_mm: float) -> Self:
        """As large as will hold them all."""
        places = [cls(0j, 1.0, clockwise).place(vector) for vector in vectors]
        across, down = [place.real for place in places], [place.imag for place in places]
        low, high = complex(min(across), min(down)), complex(max(across), max(down))
        span = high - low
        units = (
            max(span.real / (figure.width - 2 * margin_mm), span.imag / (figure.height - 2 * margin_mm))
            or 1.0
        )
        return cls(figure.centre - (low + high) / 2 / units, 1 / units, clockwise)

    def place(self, vector: complex) -> complex:
        # With y downwards, a rising argument already turns clockwise.
        turned = vector if self.clockwise else vector.conjugate()
        return self.origin - 1j * turned * self.mm_per_unit

    def at(self, size: float, angle_deg: float) -> complex:
        return self.place(cmath.rect(size, math.radians(angle_deg)))

    def arc(self, size: float, start_deg: float, end_deg: float) -> list[complex]:
        return [self.at(size, start_deg + (end_deg - start_deg) * step / 24) for step in range(25)]


def ticks(low: float, high: float, most: int = 5) -> list[float]:
    """Round values that reach from `low` or below to `high` or above, in about `most` steps or fewer."""
    rough = (high - low) / most or abs(high) or 1.0
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * each for each in (1, 2, 2.5, 5, 10) if decade * each >= rough * (1 - 1e-9))
    first = math.floor(low / step)
    return [n * step for n in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]


def swatch(pen: Pen) -> Block:
    figure = Figure(5.0, 2.7)
    figure.line([1.4j, 5 + 1.4j], replace(pen, width_mm=max(pen.width_mm, 0.5)))
    return figure.block()


def _half_size(words: str, size: float) -> complex:
    return complex(0.29 * sum(1 if ord(each) < 0x2E80 else 1.8 for each in words), 0.45) * size * _MM_A_POINT


def _pair(place: complex) -> tuple[float, float]:
    return round(place.real, 2), round(place.imag, 2)


def _paint(pen: Pen, fill: str | None) -> Block:
    return {"stroke": pen.colour, "width": pen.width_mm, "dash": pen.dash, "fill": fill}
