"""One question on a form: a row of choices, or a line to type on that may have a list to pick from."""

from collections.abc import Callable
from typing import Any

from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input, Static

from ...core.options import Option, Settings
from ...core.program import Choice, Pick
from .look import plain
from .radio import Radio
from .ticklist import TickList

_BETWEEN_REPEATS = "; "


def typed(option: Option[Any], settings: Settings) -> str:
    """An answer as it stands in its field."""
    return "" if settings[option] in (None, ()) else _BETWEEN_REPEATS.join(option.texts(settings[option]))


def unanswered(option: Option[Any]) -> str:
    return typed(option, Settings()) or ("none" if "none" in option.choices else "")


class Field(Vertical):
    """An offer stands in the field like an answer, but leaves the option unset until it is changed."""

    class Edited(Message):
        pass

    def __init__(self, option: Option[Any], settings: Settings, offer: str, label_width: int) -> None:
        super().__init__()
        self.option, self._label_width = option, label_width
        self._given = option in settings
        self._offer = offer or unanswered(option)
        self.text = typed(option, settings) if self._given else self._offer
        self.asked = True
        self.edited = False  # since Enter was last pressed here
        self._error = Static(classes="error")
        self._error.display = False

    @property
    def control(self) -> Widget:
        raise NotImplementedError

    @property
    def keys_hint(self) -> str:
        return ""

    def show(self, text: str) -> None:
        raise NotImplementedError

    def sync(self) -> None:
        """Takes up what was typed. Enter can overtake the message that says so."""
        raise NotImplementedError

    def confirm(self) -> None:
        """Enter was pressed here."""

    def below(self) -> ComposeResult:
        yield self._error

    def compose(self) -> ComposeResult:
        label = Static(plain(self.option.question), classes="label")
        label.styles.width = self._label_width
        yield Horizontal(label, self.control, classes="row")
        yield from self.below()

    def apply(self, settings: Settings) -> Settings:
        if not self._given and self.text == self._offer:
            return settings.set(self.option, None)
        if self.option.repeat:
            return settings.set(self.option, [item for item in self.text.split(";") if item.strip()])
        return settings.set(self.option, self.text)

    def follow(self, offer: str, pick: Pick | None) -> None:
        """Takes up a new offer, unless the user has answered."""
        offer = offer or unanswered(self.option)
        if not self._given and offer != self._offer:
            self._offer = offer
            self.show(offer)

    def complain(self, message: str) -> None:
        self._error.update(plain(message))
        self._error.display = bool(message)

    def _edit(self, text: str) -> None:
        self.text, self._given, self.edited = text, True, True
        self.post_message(self.Edited())


class RadioField(Field):
    def __init__(self, option: Option[Any], settings: Settings, offer: str, label_width: int) -> None:
        super().__init__(option, settings, offer, label_width)
        self._radio = Radio(self._choices(), self.text)

    @property
    def control(self) -> Widget:
        return self._radio

    def _choices(self) -> dict[str, str]:
        choices = dict(self.option.choices)
        if self._offer not in choices:
            choices = {self._offer: self._offer or "none", **choices}
        return choices if self.text in choices else {**choices, self.text: self.text}

    def apply(self, settings: Settings) -> Settings:
        if self.text == self._offer and self.text not in self.option.choices:
            return settings.set(self.option, None)  # an offer such as "auto" is no value of the option's
        return super().apply(settings)

    def show(self, text: str) -> None:
        self.text = text
        self._radio.choices, self._radio.value = self._choices(), text
        self._radio.refresh(layout=True)

    def sync(self) -> None:
        if self._radio.value != self.text:
            self._edit(self._radio.value)

    def on_radio_changed(self) -> None:
        self.sync()


class _Line(Input):
    """Offers each key to its field first, so that the list's keys and the typed ones stay in order."""

    def __init__(self, text: str, used: Callable[[str], bool]) -> None:
        super().__init__(text, compact=True)
        self._used = used

    def on_key(self, event: events.Key) -> None:
        if self._used(event.key):
            event.prevent_default().stop()


class LineField(Field):
    """The list is in view while the cursor is here. Picking writes on the line, and typing overrules it."""

    def __init__(
        self, option: Option[Any], settings: Settings, offer: str, label_width: int, pick: Pick | None
    ) -> None:
        super().__init__(option, settings, offer, label_width)
        self._shown = plain(self.text).plain
        self._line = _Line(self._shown, self._used_by_list)
        self._list = TickList(several=False)
        self._joiner = ""
        self._toggles = pick is not None and pick.toggles
        self._pointing = self._toggles  # the cursor is on a line that Enter would pick
        self._ticking = False  # Space has been used, so Enter leaves the ticks alone
        self._set_list(pick)
        if self._toggles and self._list.choices:
            self._mark(0)

    @property
    def control(self) -> Widget:
        return self._line

    @property
    def keys_hint(self) -> str:
        if not self._list.choices:
            return ""
        if self._toggles:
            return "↑↓ move. Enter changes a tick and goes on; Space changes several."
        several = " Space ticks several." if self._list.several else ""
        return f"↑↓ and Enter pick, or type.{several} Tab skips the list."

    def below(self) -> ComposeResult:
        yield from super().below()
        yield self._list

    def _set_list(self, pick: Pick | None) -> None:
        if pick is None and self.option.choices:
            pick = Pick([Choice(value, label) for value, label in self.option.choices.items()])
        choices = list(pick.choices) if pick and any(choice.value for choice in pick.choices) else []
        self._joiner = _BETWEEN_REPEATS if self.option.repeat else pick.joiner if pick else ""
        if choices and self._joiner and choices[0].value and not (unanswered(self.option) or self._toggles):
            choices.insert(0, Choice("", "none"))
        if choices != self._list.choices:
            self._list.several, self._list.choices = bool(self._joiner), choices
            self._line.placeholder = next((plain(c.label).plain for c in choices if not c.value), "")
            self._mark()

    @property
    def _items(self) -> list[str]:
        parts = self.text.split(self._joiner.strip() or None) if self._joiner else [self.text]
        return [part.strip() for part in parts if part.strip()]

    def _mark(self, cursor: int | None = None) -> None:
        """Ticks the lines that the answer names. The cursor goes to the first, unless it is given."""
        named = [item.casefold() for item in self._items]
        if not named or self.text == unanswered(self.option):
            named.append("")
        choices = self._list.choices
        ticked = [at for at, choice in enumerate(choices) if choice.value.casefold() in named]
        cursor = next(iter(ticked), None) if cursor is None else cursor
        self._list.show(choices, [choices[at].value for at in ticked], cursor)

    def _used_by_list(self, key: str) -> bool:
        self.sync()
        cursor, count = self._list.cursor, len(self._list.choices)
        if key in ("up", "down"):
            to = (-1 if cursor is None else cursor) + (1 if key == "down" else -1)
            self._pointing = 0 <= to < count
            self._mark(to if self._pointing else None)
            return self._pointing
        is_typing = self._line.selection.is_empty and bool(self._line.value) and not self._pointing
        if key == "space" and cursor is not None and not is_typing:
            self._tick(self._list.choices[cursor])
            return True
        return False

    def _tick(self, choice: Choice) -> None:
        others = [item for item in self._items if item.casefold() != choice.value.casefold()]
        if not (self._joiner and choice.value):
            items = [choice.value]
        elif len(others) < len(self._items):
            items = others
        else:
            items = [*others, choice.value]
        self._answer(self._joiner.join(items))
        self._ticking = bool(self._joiner)
        self._mark(list(self._list.choices).index(choice))

    def _answer(self, text: str) -> None:
        if text != self.text:
            self.show(text)
            self._edit(text)

    def confirm(self) -> None:
        if self._pointing and not self._ticking and self._list.cursor is not None:
            choice = self._list.choices[self._list.cursor]
            if self._toggles:
                self._tick(choice)
            else:
                self._answer(choice.value)
        self._pointing = False

    def on_tick_list_clicked(self, event: TickList.Clicked) -> None:
        self._tick(event.choice)

    def on_descendant_blur(self) -> None:
        self._pointing = self._ticking = False
        self._mark()

    def follow(self, offer: str, pick: Pick | None) -> None:
        super().follow(offer, pick)
        self._set_list(pick)

    def show(self, text: str) -> None:
        self.text = text
        self._shown = self._line.value = plain(text).plain
        self._line.select_all()
        self._mark()

    def go_on(self) -> None:
        """Leaves the cursor where the next item of a series belongs."""
        self.text = self._shown = self._line.value = self._shown.rstrip(", ") + ", "
        self._line.action_end()

    def complain(self, message: str) -> None:
        super().complain(message)
        if message:
            self._line.select_all()

    def sync(self) -> None:
        if self._line.value != self._shown:
            self._shown, self._pointing = self._line.value, False
            self._edit(self._shown)
            self._mark()

    def on_input_changed(self) -> None:
        self.sync()


def field_for(option: Option[Any], settings: Settings, offer: str, width: int, pick: Pick | None) -> Field:
    if option.choices and not option.repeat and pick is None:
        return RadioField(option, settings, offer, width)
    return LineField(option, settings, offer, width, pick)
