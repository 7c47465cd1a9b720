"""Enters that are typed faster than the screens come."""

from dataclasses import dataclass

RUN = 1.0  # seconds between Enters that were meant as a series; a later one is impatience
BLIND = 0.3  # seconds between Enters that leave no time to read


@dataclass
class TypeAhead:
    """Only an unbroken run of Enters is kept.

    Any other key between screens is lost, and an Enter after it would accept an offer in place of the answer.
    """

    held: int = 0
    _last: float | None = None  # when the last key came, if it was Enter
    _whole: bool = True  # no key has been lost since one last reached a screen

    def _follows(self, time: float, within: float) -> bool:
        return self._last is not None and time - self._last < within

    def drop(self) -> None:
        self.held, self._whole = 0, False

    def other_key(self) -> None:
        self._last = None
        self.drop()

    def between_screens(self, time: float) -> None:
        if self._last is not None and not self._follows(time, RUN):
            self._whole = False
        self.keep()
        self._last = time

    def on_page(self, time: float) -> None:
        if not self._follows(time, RUN):
            self.held = 0
        self._last, self._whole = time, True

    def on_dialog(self, time: float) -> bool:
        """Whether the Enter counts. A box that saves a file or changes the program must be seen first."""
        blind = self._follows(time, BLIND)
        self.held, self._last, self._whole = 0, time, not blind
        return not blind

    def keep(self) -> None:
        """Holds an Enter that found no page waiting for it."""
        if self._whole:
            self.held += 1

    def take(self) -> bool:
        if not self.held:
            return False
        self.held -= 1
        return True
