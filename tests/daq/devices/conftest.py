import pytest

from daq.devices import stream


@pytest.fixture
def impatient(monkeypatch):
    """Call it once a source is open, so that waiting for a silent device does not take its full time."""
    return lambda: monkeypatch.setattr(stream, "SILENCE_S", 0.5)
