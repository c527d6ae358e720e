"""The frames of the heavyspot serial protocol, which docs/hardware.md specifies."""

import struct
from binascii import crc_hqx
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

VERSION = 1
HELLO, START, STOP = b"H", b"S", b"X"
INFO, STARTED, REFUSED, DATA = b"I", b"A", b"R", b"D"
_SYNC = b"\xa5\x5a"
_HEAD_BYTES = 4
_INFO = struct.Struct("<BBBIHHHH")
_DATA = struct.Struct("<IBB")
_WORDS = 48


@dataclass(frozen=True)
class Frame:
    kind: bytes
    payload: bytes = b""

    def encode(self) -> bytes:
        body = self.kind + bytes([len(self.payload)]) + self.payload
        return _SYNC + body + _crc(body)


def _crc(body: bytes) -> bytes:
    return crc_hqx(body, 0xFFFF).to_bytes(2, "little")


class Deframer:
    """Finds the whole frames in a stream. After a bad one it looks again from the very next byte."""

    def __init__(self) -> None:
        self._held = b""

    def feed(self, data: bytes) -> list[Frame]:
        frames: list[Frame] = []
        stream, at = self._held + data, 0
        while (found := stream.find(_SYNC, at)) >= 0:
            head_end = found + _HEAD_BYTES
            if head_end > len(stream) or (end := head_end + stream[head_end - 1]) + 2 > len(stream):
                self._held = stream[found:]
                return frames
            if _crc(stream[found + 2 : end]) == stream[end : end + 2]:
                frames.append(Frame(stream[found + 2 : found + 3], stream[head_end:end]))
                at = end + 2
            else:
                at = found + 1
        self._held = stream[max(at, len(stream) - 1) :]
        return frames


@dataclass(frozen=True)
class Board:
    """What a board says of itself. A slot is the time from one conversion to the next."""

    version: int
    inputs: int
    bits: int
    tick_hz: int
    reference_mv: int
    min_slot_ticks: int
    max_slot_ticks: int
    hold_ticks: int

    @classmethod
    def decode(cls, payload: bytes) -> Self | None:
        """None for another version of the protocol, or figures that no board could have."""
        if len(payload) != _INFO.size:
            return None
        board = cls(*_INFO.unpack(payload))
        sound = 1 <= board.inputs <= 8 and 1 <= board.bits <= 16 and board.tick_hz and board.reference_mv
        slots = 0 < board.min_slot_ticks <= board.max_slot_ticks
        return board if board.version == VERSION and sound and slots else None


def scans_per_frame(inputs: int) -> int:
    return _WORDS // inputs


@dataclass(frozen=True, eq=False)
class Data:
    sequence: int
    tach_high: bool
    """At the start of the frame. Each edge turns it over."""
    edge_ticks: tuple[int, ...]
    codes: NDArray[np.uint16]
    """Inputs × scans."""

    @classmethod
    def decode(cls, payload: bytes, inputs: int, bits: int) -> Self | None:
        """None for a payload that cannot be right, as one bad frame in 65,536 passes its CRC."""
        if len(payload) < _DATA.size:
            return None
        sequence, level, edges = _DATA.unpack_from(payload)
        count = scans_per_frame(inputs) * inputs
        if level > 1 or len(payload) != _DATA.size + 2 * (count + edges):
            return None
        words = np.frombuffer(payload, "<u2", offset=_DATA.size)
        if int(words[:count].max()) >> bits:
            return None
        return cls(sequence, bool(level), tuple(words[count:].tolist()), words[:count].reshape(-1, inputs).T)
