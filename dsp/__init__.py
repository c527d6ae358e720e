"""Arrays in, readings out."""

from dsp.errors import SignalError
from dsp.measurement import measure
from dsp.reading import Notice, Reading

__all__ = ["Notice", "Reading", "SignalError", "measure"]
