"""A company of several sites, from its files to its published tables. All data is synthetic."""

import json
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF
from tests.projects import daily_use, material, write_project, write_table, yardplan_here
from yardplan.errors import SettingsError
from yardplan.flows.run.preview import plan_what_if
from yardplan.warehouse import connect

SITES = {"Aro": 1, "Bex": 3, "Cor": 7}
SETTINGS = "[plan]\nhorizon_days = 90\n[schedule]\nsettle_seconds = 0\n"


def tables_of(site):
    """Two materials in a tight yard and one without. The safety stocks are stated."""
    size, draw = SITES[site], np.random.default_rng(SITES[site])
    groups = {"LIME": "SHED", "ORE": "SHED", "SALT": ""}
    return {
        "materials": [
            material(one, groups[one], safety_stock=5 * size, lead_time_days=size) for one in groups
        ],
        "yards": [{"yard_id": "SHED", "capacity": 400 * size}],
        "demand_plan": [
            {
                "material_id": one,
                "period_start": AS_OF + timedelta(7 * week),
                "quantity": size * draw.integers(20, 90),
            }
            for one in groups
            for week in range(14)
        ],
        "stock": [
            {"material_id": one, "counted_on": AS_OF, "quantity": 30 * size} for one in groups
        ],
        "open_orders": [
            {
                "order_id": 1,
                "material_id": "ORE",
                "due_on": AS_OF + timedelta(9),
                "quantity": 40 * size,
            }
        ],
    }


def at(site, rows):
    return [row | {"Plant": site} for row in rows]


@pytest.fixture
def company(tmp_path):
    """Each site's tables in files of their own."""
    files = {
        f"{name}_{site}": at(site, rows) for site in SITES for name, rows in tables_of(site).items()
    }
    return write_project(tmp_path / "company", SETTINGS, **files)


def published(project, sql):
    with connect(project.reporting_file, read_only=True) as tables:
        return tables.sql(sql).fetchall()


def run(project, day=0):
    return yardplan_here("run", project.root, "--as-of", AS_OF + timedelta(day))


@pytest.mark.parametrize("in_one_file", [False, True])
def test_three_sites_get_the_orders_of_three_projects(company, tmp_path, in_one_file):
    if in_one_file:
        files = {
            name: [row for site in SITES for row in at(site, tables_of(site)[name])]
            for name in tables_of("Aro")
        }
        company = write_project(tmp_path / "whole", SETTINGS, **files)
    together = plan_what_if(company, AS_OF)[0].tables
    for site in SITES:
        alone = plan_what_if(write_project(tmp_path / site, SETTINGS, **tables_of(site)), AS_OF)[
            0
        ].tables
        assert alone["orders"]["site_id"].isna().all()
        assert alone["plan"]["limited_by"].eq("yard").any()
        for name in ("orders", "order_changes", "plan", "outlook"):
            own = together[name][together[name]["site_id"] == site].reset_index(drop=True)
            same = [column for column in own if column not in ("site_id", "proposal_id")]
            pd.testing.assert_frame_equal(own[same], alone[name][same])


@pytest.mark.usefixtures("without_prefect")
def test_a_site_that_cannot_be_planned_keeps_its_own_last_plan(company):
    assert run(company).returncode == 0
    groups = (
        "SELECT yard_group, site_id, status, capacity FROM yard_groups WHERE site_id IS NOT NULL"
    )
    assert published(company, groups) == [
        ("SHED", site, "planned", 400 * size) for site, size in SITES.items()
    ]
    assert run(company).returncode == 0
    assert published(company, "SELECT count(*) FROM plan_changes") == [(0,)]

    write_table(company.inbox / "yards_Bex.csv", at("Bex", [{"yard_id": "SHED", "capacity": "?x"}]))
    rows = tables_of("Cor")["materials"]
    write_table(
        company.inbox / "materials_Cor.csv", at("Cor", [*rows[:2], rows[2] | {"order_cost": -1}])
    )
    assert run(company, 1).returncode == 3
    stale = "SELECT material_id, site_id, yard_group, safety_stock FROM plan WHERE status = 'stale'"
    assert published(company, stale) == [
        ("LIME", "Bex", "SHED", 15),
        ("ORE", "Bex", "SHED", 15),
        ("SALT", "Cor", "(no yard)", 35),
    ]
    assert published(
        company, "SELECT DISTINCT yard_group, site_id FROM projection WHERE status = 'stale'"
    ) == [("SHED", "Bex")]
    assert published(
        company, "SELECT yard_group, site_id FROM findings WHERE code = 'group_stale'"
    ) == [("SHED", "Bex")]
    assert yardplan_here("rollback", company.root).returncode == 0


@pytest.mark.usefixtures("without_prefect")
def test_a_project_that_gains_its_site_goes_on_from_its_last_plan(tmp_path):
    project = write_project(tmp_path, SETTINGS, **tables_of("Aro"))
    assert run(project).returncode == 0
    before = published(project, "SELECT material_id, due_on, quantity FROM orders")
    write_project(
        tmp_path, SETTINGS, **{name: at("Aro", rows) for name, rows in tables_of("Aro").items()}
    )
    assert run(project).returncode == 0
    assert (
        published(project, "SELECT material_id, due_on, quantity FROM orders WHERE site_id = 'Aro'")
        == before
    )
    assert published(project, "SELECT count(*) FROM plan_changes") == [(0,)]


def column_of(project, table, name, *assignments):
    return list(plan_what_if(project, AS_OF, assignments)[0].tables[table][name])


def test_set_is_for_all_sites_or_for_one(company):
    assert column_of(company, "plan", "safety_stock", "materials.SALT.safety_stock=2")[-3:] == [
        2,
        2,
        2,
    ]
    assert column_of(company, "plan", "safety_stock", "materials.SALT@Bex.safety_stock=2")[-3:] == [
        5,
        2,
        35,
    ]
    assert column_of(company, "yard_groups", "capacity", "yards.SHED@Bex.capacity=999")[1:] == [
        400,
        999,
        2800,
    ]
    with pytest.raises(SettingsError, match="Did you mean `SALT@Bex`"):
        plan_what_if(company, AS_OF, ["materials.SALT@Bez.safety_stock=2"])


def use_of_two_sites(days_at_bex=200):
    return {
        "consumption_Aro": at("Aro", daily_use("SALT", [4] * 200)),
        "consumption_Bex": at("Bex", daily_use("SALT", [9] * 200)[:days_at_bex]),
    }


DEFAULTS = f"{SETTINGS}[defaults]\norder_cost = 50\nunit_cost = 10\nlead_time_days = 5\n"


@pytest.mark.parametrize("listed", [{}, {"materials": [{"material_id": "SALT"}]}])
def test_set_for_one_site_of_a_material_that_has_one_row_or_none(tmp_path, listed):
    project = write_project(tmp_path, DEFAULTS, **use_of_two_sites(), **listed)
    edits = ("materials.SALT.safety_stock=3", "materials.SALT@Bex.safety_stock=8")
    assert column_of(project, "plan", "safety_stock", *edits) == [3, 8]


def test_a_site_whose_export_ends_early_is_not_forecast_from_zeros(tmp_path):
    project = write_project(tmp_path, DEFAULTS, **use_of_two_sites(days_at_bex=140))
    assert column_of(project, "plan", "demand_per_day") == pytest.approx([4, 9], rel=0.01)


def test_a_thin_lead_time_borrows_from_the_other_sites(tmp_path):
    def receipts(site, days):
        ordered = [AS_OF - timedelta(60 + 20 * number) for number in range(len(days))]
        rows = [
            {"material_id": "SALT", "ordered_on": day, "received_on": day + timedelta(took)}
            for day, took in zip(ordered, days, strict=True)
        ]
        return at(site, rows)

    files = use_of_two_sites() | {"consumption_Cor": at("Cor", daily_use("SALT", [1] * 200))}
    files["lead_times"] = receipts("Aro", [28, 32, 30, 29, 31] * 4) + receipts("Bex", [36])
    project = write_project(tmp_path, DEFAULTS, **files)
    rich, thin, none = column_of(project, "plan", "mean_lead_time_days")
    assert (rich, none) == pytest.approx((30, 30 + (thin - 30) / 2), abs=1)
    assert 30 < thin < 36
    assert (
        column_of(project, "plan", "mean_lead_time_days", "materials.SALT@Cor.lead_time_days=70")[2]
        == 70
    )


def test_the_replay_plays_each_site(tmp_path):
    project = write_project(tmp_path, DEFAULTS, **use_of_two_sites())
    start, out = AS_OF - timedelta(30), tmp_path / "out"
    done = yardplan_here(
        "replay", project.root, "--start", start, "--end", AS_OF - timedelta(1), "--out", out
    )
    assert done.returncode == 0, done.stderr
    demand = (
        pd.read_csv(out / "replay_materials.csv")
        .query("method == 'yardplan'")
        .set_index("site_id")["demand"]
    )
    assert demand["Bex"] / demand["Aro"] == pytest.approx(9 / 4)
    assert set(pd.read_csv(out / "replay_orders.csv")["site_id"]) <= {"Aro", "Bex"}


def test_check_accounts_for_each_file(company):
    text = yardplan_here("check", company.root, "--as-of", AS_OF).stdout
    assert "stock_Cor.csv, as stock\n  rows read 3 (630)\n" in text
    assert "3 materials at 3 sites" in text
    rows = json.loads(yardplan_here("check", company.root, "--as-of", AS_OF, "--json").stdout)[
        "reconciliation"
    ]
    assert [row["quantity"] for row in rows if row["file"] == "stock_Cor.csv"] == [630, 630]
