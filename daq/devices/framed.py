"""serial:PORT, a board that runs the firmware in firmware/."""

import struct
import time
from collections import deque
from dataclasses import replace

import numpy as np

from daq.channel import Channel, SensorKind
from daq.devices import frames
from daq.devices.edges import TachTrace
from daq.devices.frames import Board, Data, Deframer, Frame
from daq.devices.inputs import Input, analog_names, choose, described, rate_notes, refuse_iepe
from daq.devices.options import Options
from daq.devices.port import Chunk, listed_ports
from daq.devices.stream import SerialSource
from daq.errors import DeviceError, SourceError
from daq.source import Device, Request, Source

# Opening the port resets an Arduino, and an old Nano's boot loader then waits some two seconds.
BOOT_S = 5.0
_ASK_EVERY_S = 0.25
_DEFAULT_RATE = 2500.0
_TACH = Channel("tach", SensorKind.TACH, "V")
# Arduino's two USB vendor numbers, and those of the adapters on its clones: WCH, FTDI, Silicon Labs.
_VENDORS = (0x2341, 0x2A03, 0x1A86, 0x0403, 0x10C4)


def find_devices() -> list[Device]:
    inputs = (*(Channel(name, unit="V") for name in analog_names(6)), _TACH)
    return [
        Device(f"serial:{port.name}", f"{port.label}, if it has the heavyspot firmware", inputs)
        for port in listed_ports()
        if port.vendor in _VENDORS
    ]


def open_source(request: Request) -> Source:
    return FramedSource(request)


class FramedSource(SerialSource):
    stop_command = Frame(frames.STOP).encode()

    def __init__(self, request: Request) -> None:
        options = Options(request, "serial", ("baud", "reference"))
        self._request = request
        self._reference_v = options.number("reference", 0.0, 0.5, 5.5)
        self._deframer = Deframer()
        self._frames: deque[Frame] = deque()
        self._held: Data | None = None
        super().__init__(request.target, round(options.number("baud", 500_000, 300, 12e6)))

    def _start(self) -> None:
        where = f"The board on {self._port.name}"
        board = self._board = self._greet()
        inputs = [self._wired(each) for each in choose(self._request, where, self._names(board))]
        refuse_iepe(inputs, where)
        # The conversions keep the board's time, so it scans one input even for the tach alone.
        scanned = sorted(each.index for each in inputs if each.index < board.inputs) or [0]
        self._scanned = len(scanned)
        self._rows = [scanned.index(each.index) if each.index in scanned else -1 for each in inputs]
        slot = board.tick_hz / (self._request.rate or _DEFAULT_RATE) / len(scanned)
        slot = round(min(max(slot, board.min_slot_ticks), board.max_slot_ticks))
        self._scan_ticks = slot * len(scanned)
        self._volts_per_code = (self._reference_v or board.reference_mv / 1000) / 2**board.bits
        limits = (0.0, self._volts_per_code * (2**board.bits - 1))
        channels = [
            described(each.channel, limits, (row * slot + board.hold_ticks) / board.tick_hz)
            if row >= 0
            else described(each.channel, None)
            for each, row in zip(inputs, self._rows, strict=True)
        ]
        self._begin(channels, board.tick_hz / self._scan_ticks)
        self.notes = rate_notes(where, self._request.rate, self.rate)
        self._launch(struct.pack("<BH", sum(1 << index for index in scanned), slot))

    @staticmethod
    def _names(board: Board) -> list[str]:
        return [*analog_names(board.inputs), _TACH.name]

    def _wired(self, wanted: Input) -> Input:
        if wanted.index < self._board.inputs:
            return wanted
        if wanted.channel.kind not in (SensorKind.TACH, SensorKind.UNKNOWN):
            raise SourceError(
                "The board's input 'tach' takes only a tach. Move the sensor to an analog input."
            )
        return replace(wanted, channel=replace(wanted.channel, kind=SensorKind.TACH, sensitivity=None))

    def _greet(self) -> Board:
        reply = self._ask(Frame(frames.HELLO), (frames.INFO,))
        if reply is None:
            raise DeviceError(
                f"No heavyspot firmware answers on {self._port.name}. Check the port, and flash the board as "
                f"the manual says. For a board that prints lines of numbers, use lines:{self._port.name}."
            )
        if board := Board.decode(reply.payload):
            return board
        raise DeviceError(
            f"The firmware on {self._port.name} does not speak version {frames.VERSION} of the protocol. "
            "Flash the firmware that came with this heavyspot."
        )

    def _launch(self, settings: bytes) -> None:
        reply = self._ask(Frame(frames.START, settings), (frames.STARTED, frames.REFUSED))
        if reply != Frame(frames.STARTED, settings):
            raise DeviceError(
                f"The board on {self._port.name} would not start sampling. Plug it in again and repeat."
            )
        self._take_frames()

    def _ask(self, question: Frame, answers: tuple[bytes, ...]) -> Frame | None:
        """Ask again and again: a boot loader swallows a question, and noise may spoil either direction."""
        deadline, ask_at = time.monotonic() + BOOT_S, 0.0
        while (now := time.monotonic()) < deadline:
            if chunk := self._port.read(0.02 if ask_at else 0.0):
                self._frames.extend(self._deframer.feed(chunk.data))
            while self._frames:
                if (frame := self._frames.popleft()).kind in answers:
                    return frame
            if now >= ask_at:
                self._port.write(question.encode())
                ask_at = now + _ASK_EVERY_S
        return None

    def _digest(self, chunk: Chunk) -> None:
        self._frames.extend(self._deframer.feed(chunk.data))
        self._take_frames()

    def _take_frames(self) -> None:
        while self._frames:
            frame = self._frames.popleft()
            if frame.kind == frames.INFO:
                raise self._restarted()
            if frame.kind == frames.DATA and (
                data := Data.decode(frame.payload, self._scanned, self._board.bits)
            ):
                self._take(data)

    def _take(self, data: Data) -> None:
        """A frame is held until the next has come, whose first edge may reach back into it."""
        held, scans = self._held, data.codes.shape[1]
        if held is not None and data.sequence <= held.sequence:
            raise self._restarted()
        if held is None or data.sequence > held.sequence + 1:
            self._trace = TachTrace(data.tach_high)
            if held is not None:
                self._lose((data.sequence - held.sequence) * scans)
            held = None
        start = data.sequence * scans
        if data.tach_high != self._trace.high:  # The last frame had more edges than it could carry.
            self._trace.turn_over(start)
        for ticks in data.edge_ticks:
            self._trace.turn_over(start + ticks / self._scan_ticks)
        if held is not None:
            rows = np.vstack([held.codes * self._volts_per_code, self._trace.draw(start - scans, scans)])
            self._add(rows[self._rows])
        self._held = data

    def _restarted(self) -> DeviceError:
        return DeviceError(
            f"The board on {self._port.name} restarted, as it does when its supply dips. "
            "Check its USB cable and what it has to power, and repeat the run."
        )
