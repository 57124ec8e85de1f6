"""Failures that a user can act on. The command line prints them without a traceback."""

from collections.abc import Sequence

from yardplan.findings import Finding

__all__ = [
    "InputError",
    "PublishError",
    "SettingsError",
    "WarehouseError",
    "YardplanError",
    "YardplanWarning",
]


class YardplanError(Exception):
    """The message says what is wrong and what to do."""

    exit_status = 1


class SettingsError(YardplanError):
    """Wrong usage, or a wrong value in yardplan.toml."""

    exit_status = 2


class InputError(YardplanError):
    """The inputs allow no plan that could be trusted. Trying again does not help."""

    def __init__(self, message: str, findings: Sequence[Finding] = ()) -> None:
        super().__init__(message)
        self.findings = list(findings)


class WarehouseError(YardplanError):
    """The warehouse cannot be opened or written."""


class PublishError(YardplanError):
    """The plan failed its audit, or could not be written."""


class YardplanWarning(UserWarning):
    """`yardplan.plan` or `yardplan.replay` gave a result, but its findings need a look."""
