"""matplotlib, whatever the user's environment and matplotlibrc say."""

import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# For the scripts that matplotlib's own font lacks: those of Windows, of macOS and of Linux.
_FALLBACK_FONTS = (
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI"),
    *("Arial Unicode MS", "Hiragino Sans"),
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei"),
)
_LOCK = threading.RLock()  # the settings are global, and the screens save from a thread


def load_matplotlib() -> None:
    """Jupyter names its backend in MPLBACKEND, and matplotlib refuses to load where that is not installed."""
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


@contextmanager
def plain_style() -> Iterator[None]:
    """A saved figure is the same on every machine, and needs no TeX."""
    load_matplotlib()
    import matplotlib.style
    from matplotlib.font_manager import get_font_names

    installed = set(get_font_names())
    own: dict[str, Any] = {
        "font.family": [
            "DejaVu Sans",
            *(font for font in _FALLBACK_FONTS if font in installed),
            "sans-serif",
        ],
        "pdf.fonttype": 42,  # journals ask for TrueType
    }
    with _LOCK, matplotlib.style.context(["default", own]), warnings.catch_warnings():
        # A name in a script that every font lacks is drawn as boxes.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield
