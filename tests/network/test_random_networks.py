"""Random networks from files to orders, checked against the files' own rows."""

import pandas as pd
import pytest

from tests.builders import AS_OF
from tests.network.rows import day
from tests.network.synthetic import HORIZON_DAYS, RandomNetworks
from tests.projects import plan_in_memory
from yardplan.flows.run.preview import check_inputs
from yardplan.settings import load_settings

KEY = ["material_id", "site_id"]


@pytest.fixture(
    scope="module",
    params=[
        (),
        ("lot_rules", "yards", "open_orders", "surplus", "calendar", "history"),
        ("shelf_life", "no_counts", "decisions", "reviews", "lost", "policy"),
    ],
    ids=["plain", "limits", "by rule"],
)
def planned(request, tmp_path_factory):
    """The files' rows, a way to plan them after a given run, and the first run."""
    networks = RandomNetworks(len(request.param), request.param)
    project = networks.write(tmp_path_factory.mktemp("networks"))
    inputs, settings = check_inputs(project, AS_OF), load_settings(project.settings_file)

    def plan(previous=None):
        return plan_in_memory(inputs, settings, previous)

    return networks.tables, plan, plan()


def drawn(orders, recipes):
    """By material and site."""
    moved = orders[orders["kind"] == "transfer"].assign(site_id=orders["from_site_id"])
    made = orders[orders["kind"] == "make"].rename(columns={"material_id": "product_id"})
    parts = made.merge(pd.DataFrame(recipes), on=["product_id", "site_id"])
    first, last = (pd.to_datetime(parts.get(name)) for name in ("valid_from", "valid_to"))
    parts = parts[~(parts["release_on"] < first) & ~(parts["release_on"] > last)]
    rows = pd.concat([moved, parts.assign(quantity=parts["quantity"] * parts["quantity_per_unit"])])
    rows = rows[rows["release_on"] < pd.Timestamp(day(HORIZON_DAYS))]
    return rows.dropna(subset="quantity").groupby(KEY)["quantity"].sum()


def test_all_is_planned_and_passes_the_audit(planned):
    files, _, result = planned
    assert not list(result.tables["findings"].query("code == 'audit_failed'")["message"])
    assert len(result.tables["outlook"]) == len(files["materials"])
    assert set(result.tables["orders"]["kind"]) == {"buy", "transfer", "make"}


def test_demand_is_own_use_and_what_the_orders_draw(planned):
    files, _, result = planned
    plan = pd.DataFrame(files["demand_plan"])
    own = plan[plan["period_end"] < day(HORIZON_DAYS)].groupby(KEY)["quantity"].sum()
    # What was placed today has yet to leave its givers' stock.
    placed = [row for row in files["decisions"] if row["decision"] == "placed"]
    placed = pd.DataFrame(placed, columns=[*KEY, "quantity"]).assign(release_on=pd.Timestamp(AS_OF))
    placed = placed.merge(result.tables["outlook"][[*KEY, "kind", "from_site_id"]])
    orders = pd.concat([result.tables["orders"], placed], ignore_index=True)
    orders = orders.astype({"quantity": float})
    expected = own.add(drawn(orders, files["recipes"]), fill_value=0)
    demand = result.tables["outlook"].set_index(KEY)["demand"]
    assert demand[demand > 0].to_dict() == pytest.approx(expected[expected > 0].to_dict())


def test_a_second_run_on_the_same_files_keeps_the_orders(planned):
    _, plan, result = planned
    names = [*KEY, "proposal_id", "kind", "release_on", "due_on", "quantity"]
    pd.testing.assert_frame_equal(
        plan(result).tables["orders"][names], result.tables["orders"][names]
    )
