"""Names of files as users type them, and the system's refusals in words."""

import os
import re
from pathlib import Path


def user_path(name: str | os.PathLike[str]) -> Path:
    """A leading tilde stands for a home folder only where there is one: `~old.OUT` is a file's name."""
    name = os.fspath(name)
    first = re.split(r"[/\\]", name, maxsplit=1)[0]
    # Windows guesses at the home of any user, whether or not it exists.
    has_home = first.startswith("~") and "\0" not in first and os.path.isdir(os.path.expanduser(first))
    return Path(os.path.expanduser(name) if has_home else name)


def cause_of(error: Exception) -> str:
    """Such as 'no space left on device', to follow a colon."""
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    text = str(getattr(error, "strerror", None) or error or type(error).__name__).strip().rstrip(".")
    return text[:1].lower() + text[1:]
