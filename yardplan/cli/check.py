"""`yardplan check`."""

from collections import Counter
from collections.abc import Sequence

import typer

from yardplan.cli.options import AsOf, ProjectFolder
from yardplan.cli.terminal import EXIT_PARTIAL, out, plain, print_findings, show_progress
from yardplan.errors import InputError
from yardplan.findings import Finding
from yardplan.project import Project
from yardplan.text import counted, some


def command(folder: ProjectFolder, as_of: AsOf = None) -> None:
    """Read and validate the inputs, and list all findings. Changes nothing."""
    project = Project.open(folder)
    from yardplan.flows.preview import check_inputs

    try:
        with show_progress():
            inputs = check_inputs(project, as_of)
    except InputError as error:
        _report(error.findings, f"A run would stop. {error}")
        raise typer.Exit(error.exit_status) from None
    if inputs.held_groups:
        held = some(sorted(inputs.held_groups), 10)
        _report(inputs.findings, f"A run would leave these yard groups unplanned: {held}.")
        raise typer.Exit(EXIT_PARTIAL)
    materials = counted(len(inputs.materials), "material")
    groups = counted(inputs.materials["yard_group"].nunique(), "yard group")
    _report(inputs.findings, f"The inputs are ready to plan: {materials} in {groups}.")


def _report(findings: Sequence[Finding], verdict: str) -> None:
    print_findings(findings)
    counts = Counter(finding.severity for finding in findings)
    out.print(
        f"\n{counted(counts['error'], 'error')}, {counted(counts['warning'], 'warning')}, "
        f"{counted(counts['info'], 'note')}."
    )
    out.print(plain(verdict), style="bold")
