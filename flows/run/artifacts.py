"""A run's summary and findings, as artifacts in Prefect's UI."""

import html
import re
from collections.abc import Iterable, Sequence

import pandas as pd
from prefect.artifacts import create_markdown_artifact

from yardplan.findings import Finding, worst_first
from yardplan.flows.run.outcome import PlanOutcome, Published
from yardplan.project import Project
from yardplan.records.results import RunResult
from yardplan.tasks.report.digest import Digest

_MOST_ROWS = 200
_MOST_PER_CODE = 20
_MOST_CHARACTERS = 1000


def as_text(value: object) -> str:
    """Markdown that shows `value` as it is, on one line and within one table cell."""
    line = re.sub(r"[\x00-\x20\x7f-\x9f\u2028\u2029]+", " ", str(value)[:_MOST_CHARACTERS])
    return html.escape(re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", line), quote=False)


def slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-") or "project"


def record_run(project: Project, published: Published) -> None:
    _create(project, "summary", _summary(published.outcome(project), published.result))
    _create(project, "findings", _findings(published.result.tables["findings"]))


def record_refusal(project: Project, findings: Sequence[Finding]) -> None:
    if findings:
        _create(project, "findings", _findings(pd.DataFrame(worst_first(findings))))


def _create(project: Project, kind: str, markdown: str) -> None:
    key = f"{slug(project.root.name)}-{kind}"
    create_markdown_artifact(markdown, key=key, description=f"The run's {kind}")


def _summary(outcome: PlanOutcome, result: RunResult) -> str:
    digest = Digest(result)
    groups = digest.yard_groups()
    facts = [
        ("Run", outcome.run_id),
        *digest.lines().items(),
        ("Materials", f"{len(digest.view.plan):,}"),
        ("Cost of the standing policy", _figure(outcome.cost, ",.0f")),
        ("Gap of the standing policy", _figure(outcome.gap, ".6%")),
        ("Report", outcome.report_file),
    ]
    rows = (
        (
            group["yard_group"],
            group["status"],
            _figure(group["projected_peak"], ",.0f"),
            _figure(group["capacity"], ",.0f"),
            _figure(group["schedule_cost"], ",.0f"),
            group["worth"],
            group["reason"],
        )
        for group in groups.head(_MOST_ROWS).to_dict("records")
    )
    header = ("Yard group", "Status", "Peak stock", "Capacity", "Cost", "More space", "Reason")
    return "\n\n".join(
        [
            f"# Plan as of {outcome.as_of}: {outcome.status}",
            *(f"**Warning:** {as_text(warning)}" for warning in outcome.warnings),
            "\n".join(f"- {label}: {as_text(value)}" for label, value in facts),
            _table(header, rows, len(groups)),
        ]
    )


def _findings(findings: pd.DataFrame) -> str:
    if findings.empty:
        return "# Findings\n\nNone."
    columns = [
        "severity",
        "code",
        "file",
        "row",
        "column",
        "material_id",
        "yard_group",
        "site_id",
        "message",
    ]
    shown = findings.groupby("code", sort=False).head(_MOST_PER_CODE).head(_MOST_ROWS)
    rows = shown.astype({"row": "Int64"})[columns].itertuples(index=False)
    return f"# Findings\n\n{_table(columns, rows, len(findings))}"


def _table(header: Sequence[str], rows: Iterable[Iterable[object]], total: int) -> str:
    lines = [
        "| " + " | ".join("" if _is_missing(cell) else as_text(cell) for cell in row) + " |"
        for row in (header, ["---"] * len(header), *rows)
    ]
    if left_out := total - (len(lines) - 2):
        lines.append(f"\n{left_out:,} more are not shown here.")
    return "\n".join(lines)


def _is_missing(value: object) -> bool:
    return value is None or value is pd.NA or value != value


def _figure(value: float | None, style: str) -> str:
    return "" if _is_missing(value) else format(value, style)
