"""A hold keeps the published plan in place after a rollback, until it is released."""

from dataclasses import dataclass
from datetime import datetime

from yardplan.errors import PublishError
from yardplan.project import Project
from yardplan.tasks.publish.history import current_run_id, utc_now
from yardplan.warehouse import Connection


@dataclass(frozen=True)
class Hold:
    """The run that stays published, and since when (in UTC, without a zone)."""

    run_id: str
    since: datetime


class HeldError(PublishError):
    """A run published nothing because of a hold."""


def current_hold(warehouse: Connection) -> Hold | None:
    """The hold in force, if any."""
    [(since,)] = warehouse.execute("SELECT min(held_since) FROM results.hold").fetchall()
    return None if since is None else Hold(str(current_run_id(warehouse)), since)


def place_hold(warehouse: Connection) -> None:
    if current_hold(warehouse) is None:
        warehouse.execute("INSERT INTO results.hold VALUES (?)", [utc_now()])


def release_hold(warehouse: Connection) -> Hold | None:
    """Let runs publish again. Returns the hold that was in force, if any."""
    hold = current_hold(warehouse)
    warehouse.execute("DELETE FROM results.hold")
    return hold


def refuse_if_held(warehouse: Connection, project: Project) -> None:
    """Raise `HeldError` while a hold is in force."""
    if hold := current_hold(warehouse):
        raise HeldError(
            f"A rollback has held run {hold.run_id} in place since {hold.since:%Y-%m-%d %H:%M} "
            "UTC, so the inputs were read but no plan was made. Try them with `yardplan whatif`, "
            f"and release the hold with `yardplan rollback {project.root} --release`."
        )
