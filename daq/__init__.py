"""Samples in: NI, serial, sound card, the simulator and recorded files."""

from daq.backends import open_source
from daq.channel import Channel, SensorKind
from daq.errors import SourceError
from daq.source import Block, Source

__all__ = ["Block", "Channel", "SensorKind", "Source", "SourceError", "open_source"]
