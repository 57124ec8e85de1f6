import json
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.builders import AS_OF, flat_plan
from tests.projects import daily_use, material, write_project, yard_rows, yardplan_here
from tests.tasks.fit.lead_time.synthetic import ages, receipts
from yardplan.cli.app import app
from yardplan.errors import SettingsError


def write(folder, **histories):
    """The demand plan is over by AS_OF, which a backtest must not mind."""
    return write_project(
        folder,
        materials=[material("M00000")],
        yards=yard_rows(Y=1000),
        demand_plan=flat_plan({"M00000": 10}, days=30, start=AS_OF - timedelta(200)),
        **histories,
    )


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def folder(tmp_path):
    rng = np.random.default_rng(0)
    orders = receipts(rng.gamma(9, 3, (1, 60)), ages(60, 700, 100)).astype(str)
    use = daily_use("M00000", rng.gamma(10, 1, 400).round(1))
    write(tmp_path / "plant", lead_times=orders.to_dict("records"), consumption=use)
    return tmp_path / "plant"


def test_backtest_prints_both_tables_and_changes_nothing(folder):
    before = contents(folder)
    result = yardplan_here("backtest", folder, "--as-of", AS_OF)
    assert result.returncode == 0, result.stderr
    totals = [line.split() for line in result.stdout.splitlines() if line.startswith(" All")]
    assert [total[2] for total in totals] == ["5.0%", "1.0%"]
    assert "too few cases" in result.stdout
    assert contents(folder) == before


def test_json_and_csv_hold_the_same_figures(folder, tmp_path):
    options = f"--as-of {AS_OF} --risk 0.2 --exposure-days 14 --origin 2026-03-01 --json".split()
    result = CliRunner().invoke(app, ["backtest", str(folder), *options, "--out", str(tmp_path)])
    figures = json.loads(result.stdout)
    cases = pd.read_csv(tmp_path / "backtest_cases.csv")
    assert len(pd.read_csv(tmp_path / "backtest.csv")) == 4
    assert "next 14 days" in figures["demand"]["notes"][0]
    for variable in ("lead_time", "demand"):
        total, own = figures[variable]["all"], cases[cases["variable"] == variable]
        assert [row["origin"] for row in figures[variable]["origins"]] == ["2026-03-01"]
        assert (total["cases"], total["promised_risk"]) == (len(own), pytest.approx(0.2))
        assert total["achieved_risk"] == pytest.approx((own["actual"] > own["planned"]).mean())


def test_a_project_without_history_is_told_what_to_add(tmp_path):
    write(tmp_path / "plant")
    arguments = ["backtest", str(tmp_path / "plant"), "--json", "--out", str(tmp_path)]
    figures = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)
    assert figures["lead_time"]["all"] is None
    assert "Add a lead_times table" in figures["lead_time"]["notes"][0]
    assert "Add a consumption table" in figures["demand"]["notes"][0]


@pytest.mark.parametrize("option", ["--risk=5", "--risk=nan", "--exposure-days=0"])
def test_an_impossible_option_is_named(folder, option):
    error = CliRunner().invoke(app, ["backtest", str(folder), option]).exception
    assert isinstance(error, SettingsError)
    assert option.split("=")[0] in str(error)
