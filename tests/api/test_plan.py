"""`yardplan.plan`, against the command and against answers worked out by hand."""

import os
import pickle
import subprocess
import sys
import tomllib
from copy import deepcopy
from datetime import date, timedelta
from decimal import Decimal

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

import yardplan
from tests.projects import write_project, yardplan_here
from yardplan.api.frames import write_inbox
from yardplan.cli.synthetic_mill import write_mill
from yardplan.errors import InputError, PublishError, SettingsError, YardplanWarning
from yardplan.flows.run.preview import check_inputs

AS_OF = date(2027, 1, 4)
DAYS = pd.date_range(end=AS_OF - timedelta(1), periods=70)
MARKUP = "<img src=x onerror=alert(1)>"
# At 10 a day, the economic quantity is sqrt(2 * 3650 * 100 / 73) = 100.
COSTS = {"order_cost": 100, "holding_cost_per_year": 73, "lead_time_days": 5}


def use(material_id="ORE", **columns):
    rows = {"material_id": material_id, "period_start": DAYS, "quantity": 10}
    return pd.DataFrame(rows | columns)


def stock(material_id="ORE", quantity=50):
    return pd.DataFrame([{"material_id": material_id, "counted_on": AS_OF, "quantity": quantity}])


def plan(**arguments):
    settings = {"defaults": COSTS, "plan": {"horizon_days": 100}}
    return yardplan.plan(**{"as_of": AS_OF, "settings": settings, "consumption": use()} | arguments)


@pytest.fixture(scope="module")
def steady():
    return plan(consumption=use(MARKUP), stock=stock(MARKUP))


@pytest.mark.slow
@pytest.mark.usefixtures("without_prefect")
def test_every_table_is_the_one_that_the_command_publishes(tmp_path):
    write_mill(tmp_path / "mill", AS_OF)
    inbox = tmp_path / "mill/inbox"
    for name in ("demand_plan", "production_plan"):
        versions = sorted(inbox.glob(f"{name}_*"))
        pd.concat(map(pd.read_csv, versions)).to_csv(inbox / f"{name}.csv", index=False)
        for file in versions:
            file.unlink()
    assert yardplan_here("run", tmp_path / "mill", "--as-of", AS_OF).returncode == 0
    frames = {file.stem: pd.read_csv(file) for file in inbox.iterdir()}
    settings = tomllib.loads((tmp_path / "mill/yardplan.toml").read_text("utf-8"))
    with pytest.warns(YardplanWarning, match=r"The plan is complete, with \d+ findings"):
        result = yardplan.plan(as_of=AS_OF, settings=settings, **frames)

    of_the_run = ["run_id", "planned_run_id", "started_at", "finished_at", "published_at"]
    # A file has an ending, a hash of its bytes, and its header as row 1.
    of_the_files = ["input_hashes", "file", "row"]
    with duckdb.connect(tmp_path / "mill/published/reporting.duckdb", read_only=True) as published:
        assert {name for (name,) in published.sql("SHOW TABLES").fetchall()} == {*result.tables}
        for name in result.tables:
            ours, theirs = getattr(result, name), published.table(name).df()
            assert ours.dtypes.equals(theirs.dtypes), name
            left_out = [*of_the_run, *of_the_files, *["message"] * (name == "findings")]
            pd.testing.assert_frame_equal(
                *(rows.drop(columns=left_out, errors="ignore") for rows in (ours, theirs)),
                check_exact=True,
                obj=name,
            )
    assert len(result.todays_orders) > 0


def test_steady_use_gets_the_economic_quantity_as_the_stock_runs_out(steady):
    assert (steady.status, steady.as_of) == ("complete", AS_OF)
    assert steady.plan["order_quantity"].item() == pytest.approx(100)
    [order] = steady.todays_orders.to_dict("records")
    assert (order["due_on"].date(), order["quantity"]) == (AS_OF + timedelta(5), pytest.approx(100))


def test_the_summary_gives_todays_order_and_shows_text_as_text(steady):
    assert "Today: 1 order to place" in repr(steady)
    assert f"{MARKUP}  buy    100 t" in repr(steady)
    assert "&lt;img" in steady._repr_html_()
    assert "<img" not in steady._repr_html_()


def test_the_chart_is_a_sawtooth_from_the_counted_stock(steady):
    figure = steady.plot_stock(MARKUP)
    stock, reserve = figure.data
    assert (pd.Timestamp(stock.x[0]).date(), stock.y[0]) == (AS_OF, 50)
    assert max(stock.y) == pytest.approx(100, abs=10)
    assert min(stock.y) == max(reserve.y) == pytest.approx(0, abs=0.01)
    assert "<img" not in figure.layout.title.text
    with pytest.raises(SettingsError, match="no stock of `ORE`"):
        steady.plot_stock("ORE")


def test_a_material_at_two_sites_is_drawn_at_the_one_that_is_named():
    result = plan(
        consumption=pd.concat([use(site_id=1000), use(site_id=2000)]),
        stock=pd.concat([stock().assign(site_id=1000), stock(quantity=70).assign(site_id=2000)]),
    )
    assert result.plot_stock("ORE", 2000).data[0].y[0] == 70
    with pytest.raises(SettingsError, match="`site_id`: 1000, 2000"):
        result.plot_stock("ORE")


def test_the_files_show_the_plan_even_after_its_frames_were_changed(steady, tmp_path):
    result = pickle.loads(pickle.dumps(steady))
    result.orders["quantity"] = 0.0
    page = result.write_report(tmp_path / "new/page.html", title="Mill").read_text("utf-8")
    assert "Mill" in page
    assert MARKUP not in page
    sheet = openpyxl.load_workbook(result.write_workbook(tmp_path / "plan.xlsx"))["Orders"]
    assert pytest.approx(100) in [cell.value for cell in sheet[2]]
    lines = pd.read_csv(result.write_import_file(tmp_path / "erp.csv"))
    assert lines["quantity"].item() == pytest.approx(100)
    with pytest.raises(PublishError, match="cannot be written"):
        result.write_report(tmp_path)
    with pytest.raises(AttributeError, match="Did you mean `orders`"):
        _ = result.order


MIXED = [Decimal("10.0"), "10", 10, np.float32(10), 10.0] * 14
SHAPES = {
    "grouped": lambda: use().groupby(["material_id", "period_start"])["quantity"].sum(),
    "index kept": lambda: use().set_index("period_start", drop=False),
    "shuffled": lambda: use().sample(frac=1, random_state=0),
    "pivoted": lambda: use().pivot(index="material_id", columns="period_start", values="quantity"),
    "categories": lambda: use().astype("category"),
    "nullable": lambda: use().convert_dtypes(),
    "arrow types": lambda: use().convert_dtypes(dtype_backend="pyarrow"),
    "days": lambda: use(period_start=DAYS.date),
    "day periods": lambda: use(period_start=DAYS.to_period("D")),
    "weeks": lambda: use(period_start=DAYS.to_period("W"), quantity=70).drop_duplicates(),
    "east of Greenwich": lambda: use(period_start=DAYS.tz_localize("Asia/Tokyo")),
    "mixed cells": lambda: use(quantity=MIXED, period_start=[str(DAYS[0].date()), *DAYS[1:]]),
    "bins": lambda: use(name=pd.interval_range(0, len(DAYS))),
    "own headers": lambda: use().set_axis(["Material", "Posting Date", "Quantity"], axis=1),
    "arrow": lambda: pa.Table.from_pandas(use()),
    "duckdb": lambda: duckdb.connect().from_df(use()),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_use_is_read_in_the_shapes_that_pandas_gives_it(shape, tmp_path):
    project = write_project(tmp_path, "".join(f"defaults.{k} = {v}\n" for k, v in COSTS.items()))
    write_inbox({"consumption": SHAPES[shape]()}, project.inbox)
    inputs = check_inputs(project, AS_OF)
    rows = inputs.consumption.read().table()
    assert inputs.items["material_id"].tolist() == ["ORE"]
    assert (rows["period_start"].min(), rows["period_end"].max()) == (DAYS[0], DAYS[-1])
    assert rows["quantity"].sum() == 700
    assert [finding for finding in inputs.findings if finding.severity != "info"] == []


def test_a_lead_time_may_be_a_duration_and_an_id_a_number():
    days = pd.to_timedelta([36, None], unit="h")
    materials = pd.DataFrame({"material_id": [4711.0, 12], "lead_time_days": days * 8})
    result = plan(materials=materials, consumption=pd.concat([use(4711), use("12")]))
    planned = result.plan.set_index("material_id")["planned_lead_time_days"]
    assert planned.to_dict() == {"4711": 12, "12": 5}


def test_the_callers_arguments_are_unchanged_and_dotted_keys_add_to_sections():
    settings = {"defaults.lead_time_days": np.int64(9), "defaults": {"order_cost": 100}}
    settings |= {"inputs": {"stock": {"unit": "t"}}, "inputs.stock.decimal": ","}
    settings |= {"defaults.holding_cost_per_year": 73}
    frame, before = use().set_index("material_id"), deepcopy(settings)
    result = plan(consumption=frame, settings=settings, stock=None, as_of="2027-01-04")
    assert result.plan["planned_lead_time_days"].item() == 9
    assert settings == before
    pd.testing.assert_frame_equal(frame, use().set_index("material_id"))


def test_a_material_that_cannot_be_planned_is_not_left_out_silently():
    materials = pd.DataFrame({"material_id": ["ORE", "LIME"], "order_cost": [100, -1]})
    with pytest.warns(YardplanWarning, match="(?s)partial.*materials, row 2, col") as caught:
        result = plan(materials=materials, consumption=pd.concat([use(), use("LIME")]))
    assert caught[0].filename == __file__
    assert result.status == "partial"
    assert set(result.orders["material_id"]) == {"ORE"}
    assert "The plan is partial" in repr(result)
    assert "Stock: assumed for 1 material" in repr(result)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"stocks": stock()}, SettingsError, "Did you mean `stock`"),
        ({"stock": "stock.csv"}, SettingsError, "`stock` must be a DataFrame, not str"),
        ({"as_of": "03/04/2027"}, SettingsError, "`as_of` must be a date"),
        ({"as_of": pd.NaT}, SettingsError, "`as_of` must be a date"),
        ({"as_of": 20270104}, SettingsError, "`as_of` must be a date"),
        ({"settings": "yardplan.toml"}, SettingsError, "must be a dict"),
        ({"settings": {"order_cost": 1}}, SettingsError, "Did you mean `defaults.order_cost`"),
        ({"settings": {"storage": {"inbox_url": "file:///x"}}}, SettingsError, "remove `storage"),
        ({"settings": {}}, InputError, "order_cost"),
        ({"consumption": None}, InputError, "consumption"),
        ({"stock": pa.chunked_array([[1]])}, InputError, "stock: It is not a table"),
        ({"as_of": "9999-12-31"}, SettingsError, "`as_of` must be a date"),
        ({"stock": pd.DataFrame()}, InputError, "stock: It has no columns"),
        ({"stock": pd.concat([stock(), stock()], axis=1)}, InputError, "Several columns"),
        ({"consumption": use().pivot(columns="period_start")}, InputError, "several levels"),
        ({"consumption": use().drop(columns="quantity")}, InputError, "quantity.* in `settings`"),
    ],
)
def test_a_mistake_raises_our_error_and_says_what_to_do(arguments, error, words):
    with pytest.raises(error, match=words):
        plan(**arguments)


SCRIPT = """
import sys
import yardplan, yardplan.solver
assert not {"pandas", "duckdb", "scipy"} & {*sys.modules}

from tests.api.test_plan import plan, use, COSTS
plan()
yardplan.replay(consumption=use(), settings={"defaults": COSTS, "plan.review_days": 14})
try:
    plan(settings={})
except yardplan.errors.InputError:
    assert "prefect" not in sys.modules
    print("refused")
"""


@pytest.mark.slow
def test_importing_is_light_and_no_file_is_left_behind(tmp_path, pytestconfig):
    places = {"HOME": str(tmp_path), "TMPDIR": str(tmp_path)}
    environment = os.environ | places | {"PYTHONPATH": str(pytestconfig.rootpath)}
    command = [sys.executable, "-c", SCRIPT]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, timeout=300)
    assert printed == b"refused\n"
    assert list(tmp_path.iterdir()) == []
