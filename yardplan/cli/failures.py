"""How a command that fails says so: plainly on standard error, and with `--json` as JSON too."""

import sys

from yardplan.cli.json_output import finding_rows, print_json
from yardplan.cli.terminal import err, plain, print_findings
from yardplan.errors import InputError


def print_error(error: Exception) -> int:
    """For an error that the user can act on. Returns the exit status."""
    if isinstance(error, InputError):
        print_findings(error.findings, err, most_per_code=10)
    for note in getattr(error, "__notes__", ()):
        err.print(f"Warning: {plain(note)}", style="yellow", soft_wrap=True)
    err.print(f"Error: {plain(_message(error))}", style="red", soft_wrap=True)
    print_error_as_json(error)
    return exit_status_of(error)


def print_error_as_json(error: Exception) -> None:
    # From the raw arguments, since the error may be that they cannot be parsed.
    if "--json" in sys.argv[1:]:
        print_json(
            {
                "status": "failed",
                "exit_status": exit_status_of(error),
                "error": {"type": type(error).__name__, "message": _message(error)},
                "findings": finding_rows(error.findings if isinstance(error, InputError) else ()),
                "warnings": getattr(error, "__notes__", []),
            }
        )


def exit_status_of(error: Exception) -> int:
    """Ours have an `exit_status`, and Typer's an `exit_code`."""
    return int(getattr(error, "exit_status", getattr(error, "exit_code", 1)))


def _message(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return str(error.format_message() if hasattr(error, "format_message") else error)
