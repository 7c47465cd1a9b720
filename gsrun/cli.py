"""The command line."""

import os
import sys
from collections.abc import Sequence

from .app import programs
from .app.core.options import Option, Settings
from .app.core.outputs import BATCH, JSON, NO_OUT, OUT, OUTPUT_OPTIONS
from .app.core.version import VERSION
from .app.session.batch import run_batch
from .app.session.command_line import help_text, parse
from .app.session.console import allow_any_character, is_terminal, show, tell
from .app.session.memory import claim_work_space, collect_seldom, share_one_heap, within_memory
from .data.formats.catalogue import EXAMPLES
from .data.table.errors import GsrunError, OptionError

_DATA: Option[str | None] = Option("data", str, None, "Data file", "the data file, if it has moved")
_REPLAY_HELP = """usage: gsrun replay FILE.OUT [options]

Runs a saved analysis again, and says whether its data file or its numbers have
changed. It writes its own transcript, and no file that the old run named.

  --data FILE   the data file, if it is no longer near the transcript

It also takes the output options of any program, such as --json or --report.

example:
  gsrun replay CY.OUT
"""


def _overview() -> str:
    menu = "".join(f"  {name:<9}{entry.question}\n" for name, entry in programs.MENU.items())
    examples = "".join(f"  example:{name}\n" for name in EXAMPLES)
    return f"""gsrun {VERSION}: growth-curve analysis for repeated measurements with gaps

usage: gsrun                            the main menu
       gsrun PROGRAM [FILE] [options]   see gsrun PROGRAM --help
       gsrun replay CY.OUT              runs a saved analysis again

programs:
{menu}
bundled data, to give as FILE:
{examples}
examples:
  gsrun groups example:chicks --batch
  gsrun curve example:soybeans --group variety --batch
  gsrun cy example:monkeys-cy --batch
"""


def _has_terminal() -> bool:
    return is_terminal(sys.stdin) and is_terminal(sys.stdout) and os.getenv("TERM") != "dumb"


def _screens(program: str | None = None, source: str | None = None, settings: Settings | None = None) -> int:
    from .app.tui.application import launch

    return launch(program, source, settings or Settings())


def _replay(words: Sequence[str]) -> int:
    from .app.session.replay import read_transcript

    path, own = parse((_DATA, *OUTPUT_OPTIONS), words, "replay")
    if path is None:
        raise OptionError("Name the transcript to run again: gsrun replay CY.OUT")
    old = read_transcript(path, own[_DATA])
    settings = Settings({**old.settings.given, **own.only(OUTPUT_OPTIONS).given})
    return run_batch(programs.load(old.program), old.source, settings, old.verdict)


def _dispatch(words: Sequence[str]) -> int:
    name, rest = (words[0].lower(), words[1:]) if words else ("", words)
    wants_help = not {"-h", "--help"}.isdisjoint(words)
    if "--version" in words:
        show(f"gsrun {VERSION}\n")
    elif not words and _has_terminal():
        return _screens()
    elif name == "replay":
        if not wants_help:
            return _replay(rest)
        show(_REPLAY_HELP)
    elif name not in programs.MENU:
        if words and name != "help" and not wants_help:
            raise OptionError(
                f"There is no program '{words[0]}'. Choose {', '.join(programs.MENU)} or replay."
            )
        show(_overview())
    elif wants_help:
        show(help_text(programs.load(name)))
    elif not rest and _has_terminal():
        return _screens(name)  # with nothing to parse, the first screen need not wait for the program
    else:
        return _run(name, rest)
    return 0


def _run(name: str, words: Sequence[str]) -> int:
    program = programs.load(name)
    source, settings = parse(program.all_options, words, name)
    if OUT in settings and settings[NO_OUT]:
        raise OptionError("Give " + OUT.remedy() + " or " + NO_OUT.remedy() + ", not both.")
    if _has_terminal() and not (settings[BATCH] or settings[JSON] or source == "-"):
        return _screens(name, source, settings)
    if source is None:
        raise OptionError(f"Name a data file: gsrun {name} FILE. To try it out: {program.examples[-1]}")
    return run_batch(program, source, settings)


def main(words: Sequence[str] | None = None) -> int:
    allow_any_character()
    try:
        with within_memory():
            if words is None:  # the process is gsrun's own, and not that of a program which calls it
                words = sys.argv[1:]
                share_one_heap()
                collect_seldom()
                claim_work_space()
            return _dispatch(words)
    except GsrunError as error:
        for line in f"gsrun: {error}".splitlines():
            tell(line)
        return 2
    except KeyboardInterrupt:
        tell("gsrun: interrupted.")
        return 130
