"""Records how a run ended, for `yardplan status`, and tells people if it needs them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from yardplan.errors import YardplanError
from yardplan.findings import INPUT_LATE, INPUT_OVERDUE
from yardplan.flows.guards.notifications import notify, send_heartbeat
from yardplan.flows.guards.state_files import LastAttempt
from yardplan.project import Project
from yardplan.settings.operations import NotifySettings

if TYPE_CHECKING:
    from yardplan.flows.run.outcome import Published

_MOST_LINES = 10


def report_published(
    project: Project, settings: NotifySettings, published: "Published"
) -> "Published":
    """Send the heartbeat if all is well, else a notification. Adds the warnings that arise."""
    from yardplan.records.sites import at_site
    from yardplan.tasks.report.digest import Digest

    result = published.result
    findings, groups = result.tables["findings"], result.labelled().tables["yard_groups"]
    old_inputs = findings.loc[findings["code"].isin([INPUT_OVERDUE, INPUT_LATE]), "message"]
    warnings = [*old_inputs, *published.warnings]
    lines = list(warnings)
    if len(held := groups[groups["status"] != "planned"]):
        lines.append(f"{len(held):,} of {len(groups):,} yard groups could not be planned:")
    for group in held.head(_MOST_LINES).to_dict("records"):
        lines.append(f"{group['yard_group']} ({group['status']}): {group['reason']}")
    status = result.tables["runs"]["status"].iloc[0]
    if status == "partial":
        errors = findings[findings["severity"] == "error"].dropna(subset="material_id")
        for error in errors.head(_MOST_LINES).to_dict("records"):
            lines.append(
                f"Material {at_site(error['material_id'], error['site_id'])}: {error['message']}"
            )
    LastAttempt(status, result.run_id, "\n".join(lines)).write(project)
    if status == "complete" and not lines:
        unsent = send_heartbeat(settings)
    else:
        verdict = "partial plan" if status == "partial" else "published with warnings"
        work = [
            f"{label}: {line}"
            for label, line in Digest(result).lines().items()
            if label != "Orders"
        ]
        body = "\n".join([f"Run {result.run_id} was published.", *work, *lines])
        unsent = notify(project, verdict, body)
    return replace(published, warnings=(*warnings, *unsent))


def report_failure(
    project: Project, status: Literal["failed", "crashed"], reason: str, *, by_block: bool = True
) -> list[str]:
    """Returns a warning for each notification that could not be sent."""
    if project.settings_file.exists():
        LastAttempt(status, message=reason).write(project)
    return notify(project, f"run {status}", reason, by_block=by_block)


def report_earlier_kill(project: Project, *, by_block: bool = True) -> list[str]:
    """A run that is killed outside `serve` can tell nobody, so the next one does."""
    attempt = LastAttempt.read(project)
    if attempt is None or attempt.is_notified:
        return []
    replace(attempt, is_notified=True).write(project)
    return notify(project, "an earlier run crashed", attempt.message, by_block=by_block)


def reason_for(error: Exception) -> str:
    return str(error) if isinstance(error, YardplanError) else f"{type(error).__name__}: {error}"


def report_error(project: Project, error: Exception, *, by_block: bool = True) -> None:
    """Report the error, unless that has been done. Unsent notifications become its notes."""
    if getattr(error, "is_reported", False):
        return
    error.is_reported = True  # type: ignore[attr-defined]
    for warning in report_failure(project, "failed", reason_for(error), by_block=by_block):
        error.add_note(warning)


@contextmanager
def reporting_errors(project: Project, *, by_block: bool = True) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        report_error(project, error, by_block=by_block)
        raise
