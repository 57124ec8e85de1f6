"""Tells people of a run that needs them, through a Prefect notification block."""

import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from prefect.blocks.core import Block
from prefect.client.schemas.objects import FlowRun, State
from prefect.logging.loggers import flow_run_logger

from yardplan.errors import SettingsError
from yardplan.flows.outcome import Published
from yardplan.project import Project
from yardplan.settings import load_settings
from yardplan.settings.operations import NotifySettings

_MOST_GROUPS = 10
_MOST_CHARACTERS = 3000
# Some services read HTML or their own tags in a message.
_WITHOUT_TAGS = str.maketrans("<>", "‹›")


def notify_of_shortcomings(
    project: Project, settings: NotifySettings, published: Published
) -> list[str]:
    """Notify of unplanned groups and warnings, if any. Returns a warning if that fails."""
    groups = published.result.tables["yard_groups"]
    held = groups[groups["status"] != "planned"]
    if not settings.block or (held.empty and not published.warnings):
        return []
    lines = [f"Run {published.result.run_id} was published.", *published.warnings]
    if not held.empty:
        lines.append(f"{len(held):,} of {len(groups):,} yard groups could not be planned:")
    for group in held.head(_MOST_GROUPS).to_dict("records"):
        lines.append(f"{group['yard_group']} ({group['status']}): {group['reason']}")
    verdict = "published with warnings" if held.empty else "partial plan"
    return _send(settings.block, f"yardplan {project.root.name}: {verdict}", "\n".join(lines))


def notify_of_failure(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
    """A state hook, so that the runner can call it for a run that was killed."""
    project = Project(Path(flow_run.parameters["project"]).expanduser().resolve())
    if block := _block_despite_faults(project):
        verdict = "crashed" if state.is_crashed() else "failed"
        body = f"Run {flow_run.name} {verdict}.\n{reason_for(state)}"
        for warning in _send(block, f"yardplan {project.root.name}: run {verdict}", body):
            flow_run_logger(flow_run).warning("%s", warning)


def reason_for(state: State[Any]) -> str:
    return (state.message or "").removeprefix("Flow run encountered an exception: ")


def _block_despite_faults(project: Project) -> str | None:
    """A mistake elsewhere in yardplan.toml may be the very thing to tell of."""
    with suppress(SettingsError):
        return load_settings(project.settings_file).notify.block
    with suppress(OSError, ValueError):
        document = tomllib.loads(project.settings_file.read_text("utf-8-sig"))
        return NotifySettings.model_validate(document.get("notify", {})).block
    return None


def _send(slug: str, subject: str, body: str) -> list[str]:
    # The errors' own words are left out: a webhook's address is its password.
    problem = f"No notification was sent: the Prefect block `{slug}`"
    try:
        block: Any = Block.load(slug, _sync=True)  # type: ignore[call-arg]
    except Exception:
        return [f"{problem} cannot be loaded. `prefect block ls` lists the saved ones."]
    if not hasattr(block, "notify"):
        return [f"{problem} is not a notification block."]
    try:
        with block.raise_on_failure():
            block.notify(
                body=body[:_MOST_CHARACTERS].translate(_WITHOUT_TAGS),
                subject=subject.translate(_WITHOUT_TAGS),
            )
    except Exception as error:
        return [f"{problem} failed ({type(error).__name__}). Check its address."]
    return []
