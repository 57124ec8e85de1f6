"""A small project whose files go through the real reader into an in-memory warehouse."""

from datetime import date, timedelta

import pytest

from tests.builders import daily_demand
from yardplan.demand import mean_demand_per_day
from yardplan.errors import InputError
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import load_settings
from yardplan.sql import migrations
from yardplan.tasks.ingest import ingest
from yardplan.tasks.validate import validate
from yardplan.tasks.validate.checks import gx  # noqa: F401 (so that its answers are shared)
from yardplan.warehouse import connect

AS_OF = date(2025, 1, 1)
MATERIALS = "material_id,yard_group,order_cost,holding_cost_per_year"
PERIODS = "material_id,period_start,period_end,quantity"
DATED = f"{PERIODS},issued_on"
DAYS = "material_id,period_start,quantity"
RECEIPTS = "material_id,order_id,ordered_on,received_on,quantity"
GOOD_MATERIALS = ("COAL,FUEL,100,1", "LIME,FLUX,100,1", "PELLET,ORE,100,1")


def whole_year(material_id, per_day, *more):
    return ",".join([material_id, "2025-01-01", "2025-12-31", str(per_day * 365), *more])


def months(material_id, quantities):
    """Rows for DAYS from January 2025 on; None leaves a month out."""
    return [
        f"{material_id},2025-{month:02}-01,{quantity}"
        for month, quantity in enumerate(quantities, start=1)
        if quantity is not None
    ]


def days(material_id, first, quantities):
    return [
        f"{material_id},{date.fromisoformat(first) + timedelta(offset)},{quantity}"
        for offset, quantity in enumerate(quantities)
    ]


GOOD_PLAN = (whole_year("COAL", 10), whole_year("LIME", 2), whole_year("PELLET", 30))


class Plant:
    """Starts with three materials in three groups, and a plan for 2025."""

    def __init__(self, folder):
        self.project = Project(folder)
        self.project.inbox.mkdir()
        self.warehouse = connect().execute("SET threads = 1")
        for script in migrations():
            self.warehouse.execute(script)
        self.configure("")
        self.write("materials.csv", MATERIALS, *GOOD_MATERIALS)
        self.write("yards.csv", "yard_id,capacity", "FLUX,1000", "FUEL,2000", "ORE,3000")
        self.write("demand_plan.csv", PERIODS, *GOOD_PLAN)

    def configure(self, toml):
        self.project.settings_file.write_text(f"{toml}\n[schedule]\nsettle_seconds = 0\n")

    def write(self, name, *lines):
        (self.project.inbox / name).write_text("\n".join(lines) + "\n", encoding="utf-8")

    def remove(self, name):
        (self.project.inbox / name).unlink()

    def run(self, as_of=AS_OF):
        as_of = date.fromisoformat(as_of) if isinstance(as_of, str) else as_of
        return Run.start(self.project, load_settings(self.project.settings_file), as_of)

    def load(self, as_of=AS_OF):
        assert ingest(self.warehouse, self.run(as_of)) == []

    def read(self, as_of=AS_OF, **options):
        run = self.run(as_of)
        return validate(self.warehouse, run, ingest(self.warehouse, run), **options)

    def refusal(self, as_of=AS_OF):
        with pytest.raises(InputError) as raised:
            self.read(as_of)
        return raised.value


def found(outcome, code):
    return [finding for finding in outcome.findings if finding.code == code]


def places(outcome, code):
    return [(finding.file, finding.row) for finding in found(outcome, code)]


def warnings(inputs):
    return {finding.code for finding in inputs.findings if finding.severity != "info"}


def per_day(inputs, horizon_days=365):
    means = mean_demand_per_day(inputs, horizon_days)
    return pytest.approx(dict(zip(inputs.items["material_id"], means, strict=True)))


def demand_on(inputs, material_id, day):
    row = list(inputs.items["material_id"]).index(material_id)
    return pytest.approx(
        daily_demand(inputs, 365)[row, (date.fromisoformat(day) - inputs.as_of).days]
    )


def cells(table, *names):
    """Rows as tuples, with dates as ISO text and missing values as None."""
    shown = table[list(names)].copy()
    for name in shown.select_dtypes("datetime"):
        shown[name] = shown[name].dt.strftime("%Y-%m-%d")
    return list(shown.astype(object).where(shown.notna(), None).itertuples(index=False, name=None))


def held(inputs):
    """The reason of each material that is not planned: for its own sake, or with its group."""
    own = dict(cells(inputs.held_materials, "material_id", "reason"))
    groups = cells(inputs.items, "material_id", "yard_group")
    return own | {
        one: inputs.held_groups[group] for one, group in groups if group in inputs.held_groups
    }
