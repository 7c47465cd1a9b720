"""Reading large files: against pandas, and untidy ones against the same file when tidy."""

import sys
from dataclasses import dataclass

from tests.benchmarks.contests import Call, Outcome, data
from tests.benchmarks.timing import whole_process

READ = "from gsrun.data.read import read; from gsrun.data.table.request import Request; read({!r}, Request())"
MEANS = "Mean,25,29,33,36,39,41,43,44"


def _more_digits(cell, i):
    """So that nearly every value is distinct. A gap is blank or NA, by turns."""
    return f"{cell}{i % 997:03}" if cell else ("", "NA")[i % 2]


UNTIDY = {  # each row as the file has it, from its place and its cells
    "means": lambda i, cells: f"{MEANS}\n" if i % 1000 == 999 else f"{i + 1},{','.join(cells)}\n",
    "class": lambda i, cells: f"{('average', 'large')[i % 2]},{','.join(cells)}\n",
    "blocks": lambda i, cells: (f"Pen {i}\n" if i % 200 == 0 else "") + f"{i + 1},{','.join(cells)}\n",
    "units": lambda i, cells: f"{i + 1},{','.join(cell and cell + ' mm' for cell in cells)}\n",
    "digits": lambda i, cells: f"{i + 1},{','.join(_more_digits(cell, i) for cell in cells)}\n",
    "fixed": lambda i, cells: f"{i + 1:7}{''.join(cell.rjust(8) for cell in cells)}\n",
}


@dataclass(frozen=True)
class Untidy:
    """The whole process of reading, in time and in memory."""

    kind: str
    n: int = 1_000_000
    at_most: int = 3

    def run(self, folder):
        plain, files = data(folder, "wide", self.n), []
        for kind, row in (
            ("tidy", lambda i, cells: f"{i + 1},{','.join(cells)}\n"),
            (self.kind, UNTIDY[self.kind]),
        ):
            files.append(plain.with_name(f"{kind}-{self.n}.txt"))
            if not files[-1].exists():
                with plain.open() as lines, files[-1].open("w") as file:
                    file.write(
                        f"id,{next(lines)}".replace(",", " " if kind == "fixed" else ",").replace(
                            "id", "size" if kind == "class" else "id"
                        )
                    )
                    file.writelines(row(i, line.rstrip("\n").split(",")) for i, line in enumerate(lines))
        commands = [[sys.executable, "-c", READ.format(file.name)] for file in files]
        tidy, untidy = (min(whole_process(command, folder) for _ in range(3)) for command in commands)
        ratios = untidy[0] / tidy[0], untidy[1] / tidy[1]
        return Outcome(
            "{:.3g} s, {:.0f} MiB".format(*untidy),
            "the tidy file: {:.3g} s, {:.0f} MiB".format(*tidy),
            "{:.1f} times the time, {:.1f} the memory".format(*ratios),
            f"at most {self.at_most}",
            max(ratios) <= self.at_most,
        )


RACES = {
    "reading": Call("read", "wide", 1_000_000, ("pandas",), at_most=2),
    "reading-german": Call("read", "german", 1_000_000, ("pandas",), at_most=2),
    "reading-spaces": Call("read", "spaces", 1_000_000, ("pandas",), at_most=2),
    "reading-quoted": Call("read", "quoted", 1_000_000, ("pandas",), at_most=2),
    "reading-export": Call("read", "export", 139_000, ("pandas",), at_most=2),
    "reading-long": Call("read", "planned", 1_000_000, ("pandas",), at_most=2),
    **{f"reading-{kind}": Untidy(kind) for kind in UNTIDY},
}
