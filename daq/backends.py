"""The table of back ends. Each is imported on demand, so a missing vendor library hurts only its own.

A back end is a module with `open_source(request: Request) -> Source` and `find_devices() -> list[Device]`.
Both raise SourceError, with the remedy, where the back end cannot be used.
"""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, cast

from daq.channel import Channel
from daq.errors import DeviceError, SourceError
from daq.source import Device, Request, Source


class _Module(Protocol):
    def open_source(self, request: Request) -> Source: ...
    def find_devices(self) -> list[Device]: ...


@dataclass(frozen=True)
class Backend:
    module: str
    title: str
    usage: str


@dataclass(frozen=True)
class Survey:
    """What one back end found, or why it cannot be used."""

    scheme: str
    title: str
    devices: tuple[Device, ...] = ()
    problem: str = ""


BACKENDS = {
    "ni": Backend("daq.devices.ni", "NI DAQ", "ni:DEVICE"),
    "dataq": Backend("daq.devices.dataq", "DATAQ (experimental)", "dataq:PORT"),
    "serial": Backend("daq.devices.framed", "heavyspot firmware", "serial:PORT"),
    "lines": Backend("daq.devices.lines", "Lines of numbers", "lines:PORT"),
    "sound": Backend("daq.devices.sound", "Sound card", "sound:DEVICE"),
    "sim": Backend("hardware_sim.source", "Simulated machine", "sim:MACHINE"),
    "file": Backend("daq.files.source", "Recorded file", "file:PATH"),
}


def open_source(spec: str, channels: Sequence[Channel] | None = None, rate: float | None = None) -> Source:
    """Open and start the source that `spec` names, such as `ni:Dev1` or `lines:COM3?baud=115200`."""
    scheme, _, rest = spec.strip().partition(":")
    if scheme.lower() not in BACKENDS:
        usages = ", ".join(backend.usage for backend in BACKENDS.values())
        raise SourceError(f"'{spec}' is not a source. Write one of {usages}; `heavyspot devices` lists them.")
    if rate is not None and not 0 < rate < float("inf"):
        raise SourceError(f"The sample rate must be a number above zero, not {rate:g}.")
    target, _, query = rest.partition("?")
    options = {key: value for key, _, value in (pair.partition("=") for pair in query.split("&") if pair)}
    request = Request(target, options, None if channels is None else tuple(channels), rate)
    return _load(BACKENDS[scheme.lower()]).open_source(request)


def find_devices(scheme: str) -> list[Device]:
    return _load(BACKENDS[scheme]).find_devices()


def survey() -> list[Survey]:
    """Ask every back end what is plugged in."""
    found = []
    for scheme, backend in BACKENDS.items():
        if scheme == "file":
            continue
        try:
            found.append(Survey(scheme, backend.title, tuple(find_devices(scheme))))
        except SourceError as error:
            found.append(Survey(scheme, backend.title, problem=str(error)))
    return found


def _load(backend: Backend) -> _Module:
    try:
        return cast(_Module, importlib.import_module(backend.module))
    except (ImportError, OSError) as error:
        raise DeviceError(f"{backend.title} needs a library that is not installed ({error}).") from error
