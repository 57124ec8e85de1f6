"""Makes a run the published one, in the warehouse and in published/ together.

All files are built in a staging folder within the warehouse's transaction, and its commit decides.
Before it nothing has changed. After it only renames are left, which the next run finishes if this
one is killed.
"""

import shutil
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from yardplan import progress
from yardplan.errors import PublishError, SettingsError
from yardplan.project import Project, supplier_sheets_in
from yardplan.records.results import RunResult
from yardplan.settings.storage import HistorySettings
from yardplan.tasks.publish import history
from yardplan.tasks.publish.hold import place_hold
from yardplan.tasks.publish.lineage import remember_run
from yardplan.tasks.publish.repeats import last_different_run_id
from yardplan.tasks.publish.reporting import write_reporting_database
from yardplan.tasks.publish.swapping import flush_file, flush_folder, remove, stand_in_for, swap_in
from yardplan.warehouse import Connection, transaction

# What writes each further file or folder in published/, by its name.
Documents = Mapping[str, Callable[[RunResult, Path], object]]

_STAGING_PREFIX = ".staging-"


def publish(
    warehouse: Connection,
    project: Project,
    result: RunResult,
    documents: Documents,
    retention: HistorySettings,
) -> list[str]:
    """Publish a new run. Returns a warning for each file that could not be replaced."""
    finish_interrupted(warehouse, project)
    # An attempt that failed after its commit must not be stored twice.
    if history.current_run_id(warehouse) != result.run_id:

        def store() -> None:
            history.store_run(warehouse, result)
            history.delete_expired_runs(warehouse, retention)

        with transaction(warehouse):
            history.record_publication(warehouse, result.run_id)
            _stage_files(warehouse, project, result, documents, store)
    return finish_interrupted(warehouse, project)


def roll_back(
    warehouse: Connection,
    project: Project,
    run_id: str | None,
    documents: Documents,
    *,
    hold: bool = False,
) -> tuple[RunResult, list[str]]:
    """Publish a kept run again: by default, the last one whose plan differed from the current."""
    result = history.load_run(warehouse, _rollback_target(warehouse, run_id)).loaded()
    finish_interrupted(warehouse, project)
    with transaction(warehouse):
        history.record_publication(warehouse, result.run_id)
        if hold:
            place_hold(warehouse)
        _stage_files(warehouse, project, result, documents)
    return result, finish_interrupted(warehouse, project)


def finish_interrupted(warehouse: Connection, project: Project) -> list[str]:
    """Swap in the files of a committed publication, and delete those of any other."""
    committed = _staging_folder(warehouse, project)
    warnings = []
    if committed.is_dir():
        # The database first, as it is the plan.
        files = sorted(_files_in(committed), key=lambda f: f.name != project.reporting_file.name)
        for file in files:
            target = project.published / file.relative_to(committed)
            is_gone = target.parent == project.supplier_sheets and not file.stat().st_size
            warnings.append(remove(target) if is_gone else swap_in(file, target))
        flush_folder(project.supplier_sheets)
        flush_folder(project.published)
    for folder in project.published.glob(f"{_STAGING_PREFIX}*"):
        shutil.rmtree(folder, ignore_errors=True)
    return [warning for warning in warnings if warning]


def files_behind(warehouse: Connection, project: Project) -> list[Path]:
    """Those in published/ that a kill, or a program that held them, left at an older plan."""
    committed = _staging_folder(warehouse, project)
    staged = [project.published / file.relative_to(committed) for file in _files_in(committed)]
    ours = [*project.published_files, *supplier_sheets_in(project.supplier_sheets)]
    return sorted({*staged, *(file for file in ours if stand_in_for(file).exists())})


def _files_in(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file()]


def _staging_folder(warehouse: Connection, project: Project) -> Path:
    number, run_id = history.publication_number(warehouse), history.current_run_id(warehouse)
    return project.published / f"{_STAGING_PREFIX}{number}-{run_id}"


def _stage_files(
    warehouse: Connection,
    project: Project,
    result: RunResult,
    documents: Documents,
    store: Callable[[], None] = lambda: None,
) -> None:
    folder = _staging_folder(warehouse, project)
    reporting_file = project.reporting_file

    def write_tables() -> None:
        store()
        write_reporting_database(warehouse, folder / reporting_file.name, reporting_file)

    remember_run(project, result.run_id)
    folder.mkdir(parents=True)
    try:
        # DuckDB works without Python's lock, so it gets a second core while documents are written.
        with ThreadPoolExecutor(1) as beside:
            tables = beside.submit(write_tables)
            for done, (name, write) in enumerate(documents.items(), start=1):
                write(result, folder / name)
                progress.advance(done, len(documents) + 1, name)
            tables.result()
        progress.advance(len(documents) + 1, len(documents) + 1, reporting_file.name)
        sheets = folder / project.supplier_sheets.name
        # An empty file stands for the sheet of a supplier that has gone.
        for old in supplier_sheets_in(project.supplier_sheets):
            sheets.mkdir(exist_ok=True)
            (sheets / old.name).touch()
        for file in _files_in(folder):
            flush_file(file)
        flush_folder(sheets)
        flush_folder(folder)
        flush_folder(project.published)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _rollback_target(warehouse: Connection, run_id: str | None) -> str:
    current = history.current_run_id(warehouse)
    if current is None:
        raise PublishError("No plan has been published yet, so there is none to go back to.")
    kept = history.kept_run_ids(warehouse)
    hint = "`yardplan rollback DIR --list` shows the kept runs."
    if run_id is not None and run_id not in kept:
        raise SettingsError(f"There is no run `{run_id}`. {hint}")
    target = run_id or last_different_run_id(warehouse)
    if target is None:
        raise PublishError(
            f"No plan from before the published run {current} is kept that differs from it. {hint}"
        )
    return target
