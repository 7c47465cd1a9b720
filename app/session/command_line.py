"""Words on a command line to settings, and back."""

import argparse
import difflib
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...data.table.errors import OptionError
from ...data.table.paths import user_path
from ..core.options import Option, Settings
from ..core.outputs import BATCH, OUTPUT_OPTIONS
from ..core.program import Program
from ..core.shared_options import READING
from ..programs import MENU


def parse(options: Sequence[Option[Any]], words: Sequence[str], command: str) -> tuple[str | None, Settings]:
    """The file and the settings.

    argparse is left to write the help: it would refuse `--times -2,-1,0`, and accept abbreviations
    that a later option could make ambiguous.
    """
    by_flag, files = {option.flag: option for option in options}, list[str]()
    texts: dict[Option[Any], list[str]] = {}
    remaining = iter(words)
    for word in remaining:
        if word == "--":
            files += remaining
        elif word == "-" or not word.startswith("-"):
            files.append(word)
        else:
            flag, equals, text = word.partition("=")
            if (option := by_flag.get(flag)) is None:
                near = "".join(
                    f" Did you mean {n}?" for n in difflib.get_close_matches(flag, by_flag, 1, 0.7)
                )
                raise OptionError(f"{command} has no option {flag}.{near} See gsrun {command} --help.")
            if not equals:
                text = "yes" if option.is_switch else next(remaining, "")
            if not text.strip() or (text in by_flag and not equals):
                raise OptionError(option.remedy() + f" needs a value: {option.help}.", option.name)
            texts.setdefault(option, []).append(text)
    if len(files) > 1:
        raise OptionError(
            f"Give one file, not both '{files[0]}' and '{files[1]}'. Put quotes round a name or a value "
            "with spaces in it."
        )
    settings = Settings()
    for option, given in texts.items():
        if not option.repeat and len(set(given)) > 1:
            raise OptionError(option.remedy() + " is given more than once. Keep one.", option.name)
        settings = settings.set(option, given if option.repeat else given[0])
    return (files[0] if files else None), settings


def portable(name: str) -> str:
    """Relative where it lies under the current folder, so that the folder can be moved, even to another system."""
    path = user_path(name)
    with suppress(OSError, ValueError):  # the current folder has been deleted, or does not hold it
        name = path.relative_to(Path.cwd()).as_posix()
        if name == "-" or name.lower().startswith(("~", "example:")):
            name = f"./{name}"
    name = name.replace(os.sep, "/")
    return f"./{name}" if name.startswith("-") and name != "-" else name


def _words(option: Option[Any], text: str) -> list[str]:
    if option.is_switch:
        return [option.flag]
    value = portable(text) if option.reads else text
    return [f"{option.flag}={value}"] if value.startswith("--") else [option.flag, value]


def repeating_command(program: Program, source: str, settings: Settings) -> list[list[str]]:
    """The words that repeat a run, each option with its value. It names no file to write."""
    groups = [["gsrun", program.name], [portable(source)]]
    for option in (*READING, *program.options):
        if option in settings and not option.writes:
            groups += [_words(option, text) for text in option.texts(settings[option])]
    return [*groups, [BATCH.flag]]


def help_text(program: Program) -> str:
    entry = MENU[program.name]
    parser = argparse.ArgumentParser(
        f"gsrun {program.name}",
        usage="%(prog)s [FILE] [options]",
        description=f"{entry.question}\n{program.name}: {entry.method}\n\n"
        "In a terminal it asks its questions, with these options filled in. FILE is a\n"
        "text file, a workbook, an SPSS, Stata or SAS file, '-' for standard input, or\n"
        "example:NAME. A column (COL) is a name, or a position from 1.",
        epilog="examples:\n" + "\n".join(f"  {example}" for example in program.examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        add_help=False,
    )
    for title, options in (("analysis", program.options), ("reading", READING), ("output", OUTPUT_OPTIONS)):
        group = parser.add_argument_group(title)
        for option in options:
            text = (f"{option.help}; repeatable" if option.repeat else option.help).replace("%", "%%")
            if option.is_switch:
                group.add_argument(option.flag, action="store_true", help=text)
            else:
                group.add_argument(option.flag, metavar=option.metavar or "|".join(option.choices), help=text)
    return parser.format_help()
