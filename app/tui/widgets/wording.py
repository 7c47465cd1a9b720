"""A remedy in the screen's words: the name of its question, and the key that leads there."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ....data.table.notes import Remedy, remedies, worded

ADVICE_KEY = "f4"  # lists the remedies of the refusal or the report in view
PROGRAM = "program"  # in place of an option, for a remedy that is another program


@dataclass(frozen=True)
class Wording:
    questions: Mapping[str, str] = field(default_factory=dict)  # by option name
    keys: Mapping[str, str] = field(default_factory=dict)  # for the options that have a key of their own
    other_key: str = ""

    @property
    def keyless(self) -> "Wording":
        """For a text whose remedies no key leads to."""
        return Wording(self.questions)

    def name(self, remedy: Remedy) -> str:
        if remedy.option == PROGRAM:
            return f"the program {remedy.value}" + (f" on {remedy.source}" if remedy.source else "")
        question = self.questions.get(remedy.option) or remedy.option.replace("_", " ").capitalize()
        return f'"{question}: {remedy.value}"' if remedy.value else f'"{question}"'

    def text(self, message: str, in_view: Collection[str] = ()) -> str:
        """Each key is told once, after the last remedy that it serves. Questions in view need none."""
        keys = [
            "" if remedy.option in in_view else self.keys.get(remedy.option, self.other_key)
            for remedy in remedies(message)
        ]

        def voice(remedy: Remedy) -> str:
            key = keys.pop(0)
            return (
                f"{self.name(remedy)} (key {key.upper()})" if key and key not in keys else self.name(remedy)
            )

        return worded(message, voice)
