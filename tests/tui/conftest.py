import gc

import pytest
from textual.screen import Screen


@pytest.fixture(autouse=True)
def brisk(monkeypatch):
    """Most of a headless app's time goes to frames that nobody looks at, and to collecting their garbage.

    A screen is still laid out as ever, and is drawn whenever a test reads it.
    """
    monkeypatch.setattr(Screen, "_compositor_refresh", lambda screen: screen._dirty_widgets.clear())
    monkeypatch.setattr("tui.parts.page.READING_TIME_S", 0)
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    yield
    gc.set_threshold(*thresholds)
