"""The document as one web page that needs no other file, and as a part of a notebook's page."""

import base64
from importlib.resources import files

import jinja2

from ..blocks import Plot
from ..figure import picture_bytes
from .outline import Outline


def _as_address(plot: Plot) -> str:
    """In an image, unlike in the page itself, a drawing can run nothing and restyle nothing."""
    return "data:image/svg+xml;base64," + base64.b64encode(picture_bytes(plot, ".svg")).decode()


def web_page(outline: Outline, *, whole: bool = True) -> str:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters.update(address=_as_address, kind=lambda part: type(part).__name__)
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(outline=outline, whole=whole)
