import re

import pytest

from tests.builders import AS_OF, flat_plan
from tests.projects import daily_use, material, write_project, write_table, yard_rows
from yardplan.errors import SettingsError
from yardplan.flows.run.preview import plan_what_if

AWKWARD_ID = "O'Re.1=x"


@pytest.fixture
def project(tmp_path):
    return write_project(
        tmp_path,
        materials=[material(AWKWARD_ID, holding_cost_per_year=None, unit_cost=4)],
        yards=[row | {"yard_group": "Y"} for row in yard_rows(north=3000, south=3000)],
        demand_plan=flat_plan({AWKWARD_ID: 10}),
    )


def test_each_kind_of_override_reaches_the_plan(project):
    result, published = plan_what_if(
        project,
        AS_OF,
        [
            "yards.north.capacity=5000",
            f"materials.{AWKWARD_ID}.unit_cost=8",
            f"materials.{AWKWARD_ID}.safety_stock=30",
            "demand.scale=2",
            "plan.holding_rate=0.5",
            "safety.demand_window=day",
        ],
    )
    assert published is None
    assert result.tables["yard_groups"]["capacity"][0] == 8000
    # K = 100, h = 8 x 0.5, D = 20 and s = 30.
    best = min(100 * orders + 4 * (30 + 7300 / orders / 2) for orders in range(1, 366))
    assert result.tables["plan"]["total_cost"][0] == pytest.approx(best)


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("demand.scale", "write KEY=VALUE"),
        ("demand.factor=2", "`demand.scale`"),
        ("demand.scale=-1", "at least 0"),
        ("demand.scale=nan", "needs a number"),
        ("yards.north.capacity=1,5", "needs a number"),
        ("yards.north.capacty=5", "Did you mean `capacity`"),
        ("yards.nort.capacity=5", "Did you mean `north`"),
        ("yards.Y.capacity=5", "north, south"),
        ("materials.order_cost=5", "materials.ID.COLUMN"),
        ("safety.risk=0.1", "Did you mean `safety."),
        ("safety.demand_risk=2", "0.5"),
    ],
)
def test_a_wrong_override_is_named(project, assignment, words):
    with pytest.raises(SettingsError, match=re.escape(words)):
        plan_what_if(project, AS_OF, [assignment])


def test_an_override_that_other_data_overrules_says_so(project):
    receipt = {"material_id": AWKWARD_ID, "ordered_on": "2026-10-01", "received_on": "2026-10-20"}
    write_table(project.inbox / "lead_times.csv", [receipt])
    edits = ("lead_time_days=90", "holding_cost_per_year=3", "unit_cost=8")
    result, _ = plan_what_if(project, AS_OF, [f"materials.{AWKWARD_ID}.{edit}" for edit in edits])
    assert list(result.tables["findings"]["code"]).count("override_unheeded") == 2


def test_defaults_edits_and_the_scale_reach_a_project_of_consumption_alone(tmp_path):
    project = write_project(
        tmp_path, consumption=daily_use("A", [10] * 60) + daily_use("B", [4] * 60)
    )
    defaults = ("order_cost=100", "unit_cost=8", "lead_time_days=5")
    assignments = [*(f"defaults.{one}" for one in defaults), "materials.B.order_cost=7"]
    result, _ = plan_what_if(project, AS_OF, [*assignments, "demand.scale=2"])
    plan = result.tables["plan"]
    assert list(plan["demand_per_day"]) == pytest.approx([20, 8])
    assert list(plan["ordering_cost"] / plan["orders"]) == pytest.approx([100, 7])


def test_the_lanes_into_a_site_can_be_set(project):
    plan = [row | {"site_id": "Mill"} for row in flat_plan({AWKWARD_ID: 10})]
    write_table(project.inbox / "demand_plan.csv", plan)
    lane = {"from_site_id": "Port", "site_id": "Mill", "lead_time_days": 2}
    write_table(project.inbox / "lanes.csv", [lane])
    result, _ = plan_what_if(project, AS_OF, ["lanes.mill.lead_time_days=9"])
    assert result.tables["plan"].set_index("site_id")["mean_lead_time_days"]["Mill"] == 9
    with pytest.raises(SettingsError, match="no lane leads to the site `Port`"):
        plan_what_if(project, AS_OF, ["lanes.Port.lead_time_days=9"])
