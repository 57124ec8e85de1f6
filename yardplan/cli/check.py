"""`yardplan check`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from yardplan.cli.failures import print_error_as_json
from yardplan.cli.json_output import AsJson, finding_rows, print_json, table_rows
from yardplan.cli.options import AsOf, ProjectFolder
from yardplan.cli.terminal import (
    EXIT_PARTIAL,
    count_by_severity,
    out,
    plain,
    print_findings,
    print_indented,
    show_progress,
)
from yardplan.errors import InputError
from yardplan.findings import INPUT_OVERDUE, Finding
from yardplan.project import Project
from yardplan.text import counted, some

if TYPE_CHECKING:
    from yardplan.records.inputs import Inputs


def command(folder: ProjectFolder, as_of: AsOf = None, as_json: AsJson = False) -> None:
    """Read and validate the inputs, and list all findings. Changes nothing."""
    project = Project.open(folder)
    from yardplan.flows.run.preview import check_inputs

    try:
        with show_progress():
            inputs = check_inputs(project, as_of)
    except InputError as error:
        if as_json:
            print_error_as_json(error)
        else:
            _report(error.findings, f"A run would stop. {error}")
        raise typer.Exit(error.exit_status) from None
    shortcomings = _shortcomings(inputs)
    materials = counted(len(inputs.items), "material")
    groups = counted(inputs.items["yard_group"].nunique(), "yard group")
    if (sites := inputs.items["site_id"].nunique()) > 1:
        materials = f"{counted(inputs.items['material_id'].nunique(), 'material')} at {sites} sites"
    verdict = " ".join(shortcomings) or f"The inputs are ready to plan: {materials} in {groups}."
    if as_json:
        print_json(
            {
                "status": "partial" if shortcomings else "complete",
                "as_of": inputs.as_of,
                "message": verdict,
                "materials": len(inputs.items),
                "held_groups": inputs.held_groups,
                "held_materials": sorted(inputs.held_material_ids),
                "findings": finding_rows(inputs.findings),
                "reconciliation": table_rows(inputs.reconciliation.drop(columns="position")),
            }
        )
    else:
        _print_accounts(inputs)
        _report(inputs.findings, verdict)
    if shortcomings:
        raise typer.Exit(EXIT_PARTIAL)


def _shortcomings(inputs: "Inputs") -> list[str]:
    """What would make a run partial."""
    held = {"yard groups": inputs.held_groups, "materials": inputs.held_material_ids}
    sentences = [
        f"A run would leave these {kind} unplanned: {some(sorted(names), 10)}."
        for kind, names in held.items()
        if len(names)
    ]
    if any(finding.code == INPUT_OVERDUE for finding in inputs.findings):
        sentences.append("A run would be partial, as an input is overdue.")
    return sentences


def _print_accounts(inputs: "Inputs") -> None:
    from yardplan.records.accounts import accounts_of_files

    for account in accounts_of_files(inputs.reconciliation):
        out.print(plain(f"{account.file}, as {account.table_name}"), style="bold")
        print_indented(plain(f"rows read {account.read}"))
        print_indented(plain(f"     used {account.used}"))
        for reason in account.left_out:
            print_indented(plain(f" left out {reason}"))


def _report(findings: Sequence[Finding], verdict: str) -> None:
    print_findings(findings)
    out.print(f"\n{count_by_severity(findings)}.")
    out.print(plain(verdict), style="bold")
