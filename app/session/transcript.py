"""The .OUT file: how the run was made, then its report."""

from datetime import datetime

from ..core.options import Settings, as_text
from ..core.program import Program
from ..core.result import Result
from ..core.shared_options import DEGREE, FD, RD, READING
from ..core.version import FORMAT, VERSION
from ..report import text
from ..report.blocks import Facts
from .command_line import portable, repeating_command
from .quoting import command_text

# Replay looks for these two in transcripts of every format.
COMMAND_TITLE = "Command that repeats this run"
CHECKSUM_LABEL = "SHA-256"


def _offered(result: Result) -> dict[str, str]:
    """What the unset options came to."""
    data = result._data
    codes = [(f"'{code}'" if len(code) == 1 else code) or "an empty cell" for code in data.missing_codes]
    offered = {"missing": ", ".join(codes) or "none found", **result._report.answers}
    if data.planned is not None and not data.roles.long and len(data.planned) <= text.MOST_LISTED:
        offered["times"] = ", ".join(map(as_text, data.planned))
    return offered


def _answers(program: Program, settings: Settings, result: Result) -> Facts:
    data, offered = result._data, _offered(result)
    asked = {option for step in program.steps if step.when(data, settings) for option in step.options}
    asked |= {option for option in program.options if option.name in ("center", "basis")}
    items = []
    for option in (*READING, *program.options):
        if option.writes or (option in (FD, RD) and DEGREE in settings):
            continue
        if option not in settings and option.name in offered:
            items.append((option.question, offered[option.name]))
        elif option in settings or (option in asked and option.default not in (None, ())):
            items.append((option.question, "; ".join(option.texts(settings[option]))))
    return Facts("Questions and answers", items)


def transcript(program: Program, settings: Settings, result: Result) -> str:
    table = result._data.table
    run = [
        ("Date", datetime.now().astimezone().strftime("%Y-%m-%d %H:%M:%S %z")),
        ("Data file", portable(table.name)),
        (CHECKSUM_LABEL, table.sha256),
    ]
    title = Facts(
        f"gsrun {VERSION} {program.name} (transcript format {FORMAT})", [("Analysis", program.title), *run]
    )
    warning = result._blocks[:1] if result._failed else []  # it moves to the very top
    opening = text.as_text([*warning, title, _answers(program, settings, result)])
    command = command_text(repeating_command(program, table.name, settings))
    report = str(result).removeprefix(text.as_text(warning) + "\n")
    return f"{opening}\n{COMMAND_TITLE}\n{command}\n\n{report}"
