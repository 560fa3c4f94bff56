"""The package's exceptions and its warning."""

import inspect
import warnings
from typing import Any


class Error(ValueError):
    """A spec, an argument or a file cannot be used. It has the command's own `cause` and `help`."""

    def __init__(self, cause: str, help: str | None = None) -> None:
        super().__init__(cause, help)
        self.cause = cause
        self.help = help

    def __str__(self) -> str:
        return self.cause if self.help is None else f"{self.cause}\n  help: {self.help}"


class DataLost(Error):
    """Part of an image or a dump is past correcting. The cause says which.

    `data` has all the rest in its place, unless it went to a file. For a dump, `report` has the lost sectors.
    """

    data: bytes | None = None
    report: dict[str, Any] | None = None


class Remark(UserWarning):
    """Something to know about a call that succeeded."""


def warn(text: str) -> None:
    """Warns at the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Remark, stacklevel=level)
