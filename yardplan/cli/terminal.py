"""The consoles, and what every command prints on them: progress and findings."""

import re
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import groupby

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeRemainingColumn
from rich.text import Text

from yardplan import progress
from yardplan.findings import Finding, faults_in_history, worst_first
from yardplan.text import counted

# A log file has no edge to wrap at, and a wrapped line cannot be searched for.
_UNWRAPPED_WIDTH = 1000
_CONTROL_CHARACTERS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COMPILING = (
    "note   Compiling the numerical code. This takes up to a minute, once after installing."
)
SEVERITY_STYLES = {"error": "bold red", "warning": "yellow", "info": "cyan"}
# Done, but something could not be planned, or an input is overdue.
EXIT_PARTIAL = 3


def _console(*, stderr: bool) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _UNWRAPPED_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


out = _console(stderr=False)
err = _console(stderr=True)


def plain(text: object) -> str:
    """Users' text, without the characters that would command the terminal."""
    return _CONTROL_CHARACTERS.sub(" ", str(text))


def say(*lines: str) -> None:
    """Lines that may hold users' text. They are not wrapped, so that a path can be copied."""
    for line in lines:
        out.print(plain(line), soft_wrap=True)


def print_findings(
    findings: Iterable[Finding], console: Console = out, most_per_code: int | None = None
) -> None:
    """Grouped by kind, worst first."""
    for (severity, code), group in groupby(
        worst_first(findings), key=lambda finding: (finding.severity, finding.code)
    ):
        alike = list(group)
        count = f" ({len(alike):,})" if len(alike) > 1 else ""
        console.print(Text.assemble((severity, SEVERITY_STYLES[severity]), f" {code}{count}"))
        shown = alike[:most_per_code]
        for finding in shown:
            print_indented(plain(finding), console)
        if len(alike) > len(shown):
            print_indented(f"... and {len(alike) - len(shown):,} more", console)


def count_by_severity(findings: Iterable[Finding]) -> str:
    counts = Counter(finding.severity for finding in findings)
    return (
        f"{counted(counts['error'], 'error')}, {counted(counts['warning'], 'warning')}, "
        f"{counted(counts['info'], 'note')}"
    )


def warn_of_faulty_files(findings: Iterable[Finding], command: str) -> None:
    if faults := faults_in_history(findings):
        err.print(f"Rows or files with faults may be missing from the {command}:", style="bold")
        print_findings(faults, err, most_per_code=3)


def print_indented(text: str, console: Console = out) -> None:
    for line in Text(text).wrap(console, max(console.width - 2, 20)):
        console.print(f"  {line.plain.rstrip()}", soft_wrap=True)


class _StageLines(progress.Listener):
    """A bar while a stage works, and a line when it ends."""

    def __init__(self) -> None:
        self.bar = Progress(
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            BarColumn(bar_width=20),
            TimeRemainingColumn(compact=True),
            TextColumn("{task.fields[detail]}", markup=False),
            console=err,
            transient=True,
            redirect_stdout=False,
        )
        self.task = self.bar.add_task("", detail="")
        self.started_at = 0.0

    def stage_started(self, name: str) -> None:
        self.started_at = time.monotonic()
        self.bar.remove_task(self.task)
        self.task = self.bar.add_task(name, total=None, detail="")
        if err.is_terminal:
            self.bar.start()

    def stage_advanced(self, done: int, total: int, detail: str) -> None:
        detail = f"{done:,}/{total:,} {plain(detail)}"
        self.bar.update(self.task, completed=done, total=total, detail=detail)

    def stage_ended(self, name: str, *, succeeded: bool) -> None:
        if err.is_terminal:
            self.bar.stop()
        mark = ("done  ", "green") if succeeded else ("failed", "red")
        seconds = time.monotonic() - self.started_at
        err.print(Text.assemble(mark, f" {name:<9}", (f"{seconds:6.1f} s", "dim")))


@contextmanager
def show_progress(*, may_compile: bool = False) -> Iterator[None]:
    """`may_compile` is for the commands that plan, as it costs the import of numba."""
    with (
        progress.listening(_StageLines()),
        _telling_of_compiling() if may_compile else nullcontext(),
    ):
        yield


def _telling_of_compiling() -> AbstractContextManager[object]:
    from numba.core import event

    class Teller(event.Listener):
        has_told = False

        def on_start(self, event: object) -> None:
            if not self.has_told:
                self.has_told = True
                err.print(_COMPILING, style="dim", soft_wrap=True)

        def on_end(self, event: object) -> None:
            pass

    # The event comes only for what is not in numba's cache.
    return event.install_listener("numba:compile", Teller())
