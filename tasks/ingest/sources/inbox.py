"""Which files in the inbox are inputs, and of which table."""

import os
import re
import time
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

from yardplan.records.run import Run
from yardplan.settings.inputs import InputSettings
from yardplan.tables.inputs import INPUT_TABLES
from yardplan.tasks.ingest.context import UnreadableError
from yardplan.tasks.ingest.sources.limits import check_file_size
from yardplan.tasks.ingest.sources.remote_inbox import RemoteFile, fetch, list_remote_files

_PASSED_OVER_NAMES = ("thumbs.db", "desktop.ini", "__macosx", "$recycle.bin", "@eadir")
_PASSED_OVER_ENDINGS = (
    *(".part", ".partial", ".filepart", ".crdownload", ".download", ".opdownload", ".!ut"),
    *(".tmp", ".temp", ".swp", ".lock", "~", ":zone.identifier"),
)
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_PACKED = (".gz", ".bz2", ".xz", ".zip")
# The content tells the format. The ending only keeps out backups, letters and the like.
_ENDINGS = (
    *_WORKBOOKS,
    *("", ".csv", ".tsv", ".tab", ".psv", ".txt", ".dat", ".prn", ".lst", ".xlsb", ".parquet"),
    *(".pq", ".jsonl", ".ndjson", ".json", ".htm", ".html", ".mht", ".mhtml", ".xml"),
)
# This also ends a loop of links.
_DEEPEST_FOLDER = 5
# A file may change again within one tick of the clock that stamps it, and keep its stamp.
_FINE_TICK_NS = 20_000_000
_COARSE_TICK_NS = 2_000_000_000


def is_passed_over(path: Path) -> bool:
    """Whether this is a lock file, a hidden file or a partial download. Only its name counts."""
    name = path.name.casefold()
    return (
        name.startswith((".", "~"))
        or name.endswith(_PASSED_OVER_ENDINGS)
        or name in _PASSED_OVER_NAMES
    )


@dataclass(frozen=True)
class InboxFile:
    path: Path
    # From the inbox, with forward slashes.
    name: str
    # The tables that its name assigns it to.
    claimed: tuple[str, ...]
    # Why a file of a remote inbox has no copy at `path`: the arguments of an `UnreadableError`.
    fault: tuple[str, str] | None = None

    @property
    def may_have_sheets(self) -> bool:
        return "/" not in self.name and _ending(self.name) in _WORKBOOKS


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def table_by_prefix(name: str) -> str | None:
    """`Demand Plan 2027.xlsx` begins with demand_plan."""
    # Odoo names an export of its moves after their model, stock.move.
    plain = re.sub("^stockmove(?!m|s)", "consumption", plain_name(name))
    # `Supplier stock` is no list of suppliers.
    if re.match(r"(?i:supplier|offer)([\W_]+[Ss]|S[a-z])", name):
        return None
    return next((table for table in INPUT_TABLES if plain.startswith(plain_name(table))), None)


def _ending(name: str) -> str:
    path = Path(name.casefold())
    ending = Path(path.stem).suffix if path.suffix in _PACKED else path.suffix
    # The end of consumption_01.03.2027 is not a file type.
    return "" if ending[1:].isdigit() else ending


def _claims(name: str, settings: InputSettings) -> tuple[str, ...]:
    """A pattern outranks the beginning of a name, and only a pattern reaches into any folder."""
    by_pattern = tuple(table for table in INPUT_TABLES if _has_pattern(name, table, settings))
    folder, _, rest = name.partition("/")
    table = table_by_prefix(folder)
    is_own_folder = table and plain_name(folder) == plain_name(table) and "/" not in rest
    if not by_pattern and table and _ending(name) in _ENDINGS and (not rest or is_own_folder):
        return () if is_joined(name, settings) else (table,)
    return by_pattern


def _has_pattern(name: str, table: str, settings: InputSettings) -> bool:
    files = settings.of(table).files or []
    patterns = [files] if isinstance(files, str) else files
    return any(fits_pattern(name, pattern) for pattern in patterns)


def fits_pattern(name: str, pattern: str) -> bool:
    pattern = pattern.replace("\\", "/").removeprefix("inbox/")
    return pattern.count("/") == name.count("/") and (
        name == pattern or fnmatchcase(name.casefold(), pattern.casefold())
    )


def is_joined(name: str, settings: InputSettings) -> bool:
    """Whether a table's `sql` reads the file beside its own."""
    joins = (settings.of(table).join for table in INPUT_TABLES)
    return any(fits_pattern(name, pattern) for join in joins for pattern in join.values())


def paths_in(inbox: Path) -> list[Path]:
    """The files that are not passed over. A folder that cannot be listed stands as `folder/*`."""

    def fail(error: OSError) -> None:
        if Path(error.filename) == inbox and not isinstance(error, FileNotFoundError):
            raise error
        if not isinstance(error, FileNotFoundError):
            paths.append(Path(error.filename, "*"))

    paths: list[Path] = []
    for folder, folders, names in os.walk(inbox, onerror=fail, followlinks=True):
        has_room = len(Path(folder).relative_to(inbox).parts) < _DEEPEST_FOLDER
        folders[:] = [name for name in folders if has_room and not is_passed_over(Path(name))]
        paths += [Path(folder, name) for name in names if not is_passed_over(Path(name))]
    return paths


def list_inbox(inbox: Path, settings: InputSettings) -> list[InboxFile]:
    """Materials first, since their ids help to read the others; then by name."""
    files = []
    for path in paths_in(inbox):
        # A name in another encoding than the system's must still be storable.
        name = os.fsencode(path.relative_to(inbox).as_posix()).decode("utf-8", "backslashreplace")
        files.append(InboxFile(path, name, _claims(name, settings)))
    return _in_reading_order(files)


def _in_reading_order(files: list[InboxFile]) -> list[InboxFile]:
    return sorted(files, key=lambda file: ("materials" not in file.claimed, file.name))


def inbox_files(run: Run) -> list[InboxFile]:
    """The files of the project's inbox. Those of an inbox at a URL are fetched as needed."""
    settings, url = run.settings.inputs, run.settings.storage.inbox_url
    if url is None:
        return list_inbox(run.project.inbox, settings)
    copies = run.project.inbox_copies
    files = {
        remote: InboxFile(remote.copy_in(copies), remote.name, _claims(remote.name, settings))
        for remote in list_remote_inbox(url)
    }
    wanted = []
    for remote, file in files.items():
        try:
            if remote.fault:
                raise UnreadableError(remote.fault)
            check_file_size(remote.size, settings.limits)
        except UnreadableError as error:
            files[remote] = replace(file, fault=(str(error), error.code))
        else:
            if file.claimed or file.may_have_sheets or is_joined(file.name, settings):
                wanted.append(remote)
    for remote, fault in fetch(url, wanted, copies).items():
        files[remote] = replace(files[remote], fault=(fault, "unreadable_file"))
    return _in_reading_order(list(files.values()))


def list_remote_inbox(url: str) -> list[RemoteFile]:
    """The files under the URL, but for those that a local inbox would pass over too."""

    def is_seen(name: str) -> bool:
        parts = name.split("/")
        return len(parts) <= _DEEPEST_FOLDER + 1 and not any(map(is_passed_over, map(Path, parts)))

    return list_remote_files(url, is_seen)


def signature(status: os.stat_result) -> str:
    """Changes when the content may have."""
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ino}:{status.st_ctime_ns}"


def is_same_file(earlier: str | None, later: str | None) -> bool:
    """Whether two signatures differ by no more than a renaming does."""
    return bool(earlier and later and earlier.rpartition(":")[0] == later.rpartition(":")[0])


def is_settled(status: os.stat_result) -> bool:
    """Whether any further change is sure to alter the signature."""
    tick = _FINE_TICK_NS if status.st_ctime_ns % 1_000_000_000 else _COARSE_TICK_NS
    return abs(time.time_ns() - status.st_ctime_ns) > tick
