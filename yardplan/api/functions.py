"""Plans or replays in a temporary project, whose inbox holds the caller's tables."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from yardplan.api import arguments
from yardplan.api.arguments import Day, in_python
from yardplan.api.frames import Table, write_inbox
from yardplan.api.results import PlanResult, ReplayResult
from yardplan.errors import WarehouseError, YardplanError, YardplanWarning
from yardplan.findings import Finding, faults_in_history
from yardplan.flows.replay import comparison
from yardplan.flows.replay.reading import history_of
from yardplan.flows.stages import make_plan, read_inputs
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.tasks.publish.frames import published_frames
from yardplan.tasks.whatif import Overrides
from yardplan.temporary import temporary_folder
from yardplan.text import counted
from yardplan.warehouse import open_warehouse

_MOST_FINDINGS_IN_A_WARNING = 3


def plan(
    *,
    as_of: Day | None = None,
    settings: Mapping[str, object] | None = None,
    **tables: Table | None,
) -> PlanResult:
    """Plan the orders and safety stocks, as the first run of a project with these inputs would.

        result = yardplan.plan(
            consumption=use,  # material_id, period_start, quantity
            stock=stock,      # material_id, counted_on, quantity
            as_of="2027-01-04",
            settings={"defaults": {"order_cost": 100, "unit_cost": 50, "lead_time_days": 14}},
        )
        result.orders

    Args:
        as_of: The first day of the plan. The default is today.
        settings: What yardplan.toml would hold, as nested dicts or under dotted keys.
        tables: Each input table under its name, such as `materials` or `open_orders`. Its
            columns are read like a file's, so an ERP system's own headers will do.

    Returns:
        Every published table as a DataFrame. No file is left behind, and nothing is sent.

    Raises:
        InputError: The tables allow no plan that could be trusted. Its `findings` say why.
        SettingsError: An argument or a setting is wrong.

    Warns:
        YardplanWarning: A table has faults, or a part of the plan could not be made.
    """
    with (
        _temporary_run(tables, settings, as_of) as run,
        open_warehouse(run.project.warehouse_file, run.settings.storage) as warehouse,
    ):
        result = make_plan(run, read_inputs(run, warehouse), previous=None)
        planned = PlanResult(result, published_frames(warehouse, result), run.settings)
    faults = [
        finding
        for finding in result.findings
        if finding.severity == "error" or (finding.severity == "warning" and finding.file)
    ]
    _warn(f"The plan is {planned.status}", faults)
    return planned


def replay(
    *,
    start: Day | None = None,
    end: Day | None = None,
    as_of: Day | None = None,
    risks: Sequence[float] = (),
    settings: Mapping[str, object] | None = None,
    **tables: Table | None,
) -> ReplayResult:
    """Follow yardplan's orders through the recorded use, beside a textbook reorder point.

        result = yardplan.replay(consumption=use, materials=materials)
        result.methods.loc["yardplan", "total_cost"]

    Args:
        start: The first review. The default is a year before the end, or the history's middle.
        end: The last day. The default is the last with use.
        as_of: Use from this day on is not read. The default is to read all of it.
        risks: Values of `demand_risk` that are each replayed too, for the result's `curve`.
        settings: As for `plan`.
        tables: As for `plan`. `consumption` is needed.

    Raises and warns as `plan` does.
    """
    first, last = arguments.day("start", start), arguments.day("end", end)
    further_risks = arguments.risks(risks)
    with _temporary_run(tables, settings, as_of) as run:
        history = history_of(run, first, last, Overrides(), reads_future=as_of is None)
        result = comparison.replay(history, run.settings, further_risks=further_risks)
    _warn("The replay is done", faults_in_history(history.inputs.findings))
    return ReplayResult(result, history.inputs.findings)


@contextmanager
def _temporary_run(
    tables: Mapping[str, Table | None], settings: Mapping[str, object] | None, as_of: Day | None
) -> Iterator[Run]:
    checked, first_day = arguments.settings(settings), arguments.day("as_of", as_of)
    try:
        with temporary_folder() as folder:
            project = Project(folder)
            write_inbox(tables, project.inbox)
            yield Run.start(project, checked, first_day)
    except YardplanError as error:
        error.args = (in_python(str(error)),)
        raise
    except OSError as error:
        raise WarehouseError(
            f"The temporary folder cannot be used: {error}. Make room, or set TMPDIR to another."
        ) from None


def _warn(state: str, faults: Sequence[Finding]) -> None:
    """The command prints these. A script would otherwise go on without a sign of them."""
    if faults:
        shown = "\n".join(f"- {fault}" for fault in faults[:_MOST_FINDINGS_IN_A_WARNING])
        message = (
            f"{state}, with {counted(len(faults), 'finding')} to check in `findings`:\n{shown}"
        )
        warnings.warn(in_python(message), YardplanWarning, stacklevel=3)
