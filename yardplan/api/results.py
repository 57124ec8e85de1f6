"""What `plan` and `replay` return."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from datetime import date
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import pandas as pd

from yardplan.api.summary import plan_summary, replay_summary
from yardplan.errors import PublishError
from yardplan.findings import Finding
from yardplan.flows.replay import Replay, words
from yardplan.flows.replay.page import write_page
from yardplan.records.results import RunResult, is_due_today
from yardplan.settings import Settings
from yardplan.tables.plan import FINDINGS
from yardplan.tasks import report
from yardplan.text import did_you_mean

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

File = str | PathLike[str]


class PlanResult:
    """A plan. Each published table is an attribute, such as `orders`, `plan` or `findings`.

    The DataFrames are yours to change: the summary, the chart and the files do not read them.

    Attributes:
        tables: The same DataFrames, by name.
        as_of: The first day of the plan.
        status: `partial` if something could not be planned or an input is overdue, as the errors
            in `findings` explain. Otherwise `complete`.
        todays_orders: The rows of `orders` that are to be released now. Check any with a `doubt`.
    """

    def __init__(
        self, result: RunResult, tables: Mapping[str, pd.DataFrame], settings: Settings
    ) -> None:
        self._result, self._layout = result, settings.publish.purchase_orders
        self.tables = dict(tables)
        vars(self).update(tables)
        run, orders = tables["runs"].iloc[0], tables["orders"]
        self.as_of: date = run["as_of"].date()
        self.status: Literal["complete", "partial"] = run["status"]
        self.todays_orders = orders[is_due_today(orders, run["as_of"])].reset_index(drop=True)

    def __getattr__(self, name: str) -> pd.DataFrame:
        """Reached only for a name that is no table. It also tells type checkers of the others."""
        raise AttributeError(f"A plan has no table `{name}`.{did_you_mean(name, vars(self))}")

    def plot_stock(self, material_id: str, site_id: str | None = None) -> "Figure":
        """A Plotly figure of the material's stock if the orders are placed, and its safety stock.

        `site_id` is needed only for a material that is planned at several sites.
        """
        from yardplan.api.stock_chart import stock_chart

        return stock_chart(self._result.tables["outlook"], material_id, site_id)

    def write_report(self, file: File = "report.html", title: str = "yardplan") -> Path:
        """Write the buyer's page, which works offline, and return its path."""
        return _written(file, partial(report.write_report, self._result, plant_name=title))

    def write_workbook(self, file: File = "plan.xlsx") -> Path:
        """Write the orders and the plan as a workbook, and return its path."""
        return _written(file, partial(report.write_workbook, self._result))

    def write_import_file(self, file: File = "erp_import.csv") -> Path:
        """Write today's purchase orders as `publish.purchase_orders` lays them out."""
        return _written(file, lambda to: report.write_import_file(self._result, to, self._layout))

    def __repr__(self) -> str:
        return plan_summary(self._result).as_text()

    def _repr_html_(self) -> str:
        return plan_summary(self._result).as_html()


class ReplayResult:
    """What following each method would have cost.

    Attributes:
        methods: Costs, stock and service, with a row for `yardplan` and for each simpler rule.
        materials: Totals by method and material.
        curve: The figures of `methods` at other safety factors, and at each of `risks`.
        orders: The orders that yardplan would have placed.
        periods: The best fixed period of each supplier, if any has a delivery cost or a minimum.
        findings: What was noticed in the inputs.
        start, end: The first and the last day.
        verdict: A sentence that says whether yardplan beat the best reorder point.
        notes: What to keep in mind about these figures.
    """

    def __init__(self, replay: Replay, findings: Sequence[Finding]) -> None:
        self._replay = replay
        self.methods = replay.methods.rename_axis("method")
        self.materials, self.curve = replay.materials.copy(), replay.curve.copy()
        self.orders, self.periods = replay.orders, replay.periods.copy()
        columns = [name for name in FINDINGS.column_names if name != "position"]
        self.findings = pd.DataFrame(list(map(asdict, findings)), columns=columns)
        self.start, self.end = replay.start, replay.end
        self.verdict, self.notes = words.verdict(replay), list(replay.notes)

    def write_report(self, file: File = "replay.html", title: str = "yardplan") -> Path:
        """Write the page with the curve of stock against service, and return its path."""
        return _written(file, partial(write_page, self._replay, plant_name=title))

    def __repr__(self) -> str:
        return replay_summary(self._replay).as_text()

    def _repr_html_(self) -> str:
        return replay_summary(self._replay).as_html()


def _written(file: File, write: Callable[[Path], object]) -> Path:
    path = Path(file).expanduser()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write(path)
    except OSError as error:
        raise PublishError(f"{path} cannot be written: {error.strerror or error}.") from None
    return path
