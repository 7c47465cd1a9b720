"""The one family of errors that users meet."""


class GsrunError(Exception):
    """A mistake in the options or the data. The message names the cause and the way out."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        # The Python name of the option that settles it, so that a screen can ask that question again.
        self.option = option


class OptionError(GsrunError):
    """An option has a value that it cannot take, or contradicts another."""


class DataError(GsrunError):
    """The data cannot be read, or not without a guess that might be wrong."""


class ModelError(GsrunError):
    """The data were read, but cannot support the analysis asked for."""


class OutputError(GsrunError):
    """A file could not be written."""
