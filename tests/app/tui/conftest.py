import gc

import pytest
from textual.screen import Screen


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Painting for no terminal and collecting garbage take half a test's time. The driver renders what it reads."""
    monkeypatch.setattr(Screen, "_compositor_refresh", lambda screen: None, raising=False)
    gc.disable()
    yield
    gc.enable()
