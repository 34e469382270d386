"""The errors that a user can mend, and the log that warnings and notes go to."""

import logging

log = logging.getLogger("quintet")


class QuintetError(Exception):
    """A failure with a known cause. The message says what was found, what was expected and what to do."""

    exit_code = 1

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message, file, line)
        self.message = message
        self.file = file
        self.line = line

    def __str__(self) -> str:
        return located(self.message, self.file, self.line)


class DataError(QuintetError, ValueError):
    """An input or a model is not what it should be."""


class UsageError(QuintetError, ValueError):
    """An option has a value that cannot work, or options contradict each other."""

    exit_code = 2


def located(message: str, file: str | None, line: int | None = None) -> str:
    """`file:line: message`, without the parts that are unknown."""
    if file is None:
        return message if line is None else f"line {line}: {message}"
    return f"{file}: {message}" if line is None else f"{file}:{line}: {message}"


def warn(message: str, file: str | None = None, line: int | None = None) -> None:
    log.warning("%s", located(f"warning: {message}", file, line))


def excerpt(text: str, limit: int = 40) -> str:
    """A user's text, quoted and cut to fit in a message."""
    return repr(text if len(text) <= limit else text[:limit] + "…")
