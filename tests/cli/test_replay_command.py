import json
import re
from types import SimpleNamespace

import pandas as pd
import pytest

from tests.builders import AS_OF
from tests.flows.replay.histories import exports_project
from tests.projects import yardplan_here
from tests.tasks.report.chromium import CHROMIUM, chromium, watch_for_faults
from yardplan.flows.replay.words import verdict

pytestmark = pytest.mark.slow

MARKUP = '"><img src=x onerror=alert(1)> {{ 7 * 7 }}'


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    """A project of exports alone, what it held before, the command's JSON, and its folder."""
    folder = tmp_path_factory.mktemp("replay")
    project = exports_project(folder / "<b>mill", ids=("ORE", MARKUP))
    before = contents(project.root)
    options = ("--start", AS_OF, "--set", "defaults.shortage_cost=5", "--out", folder / "out")
    done = yardplan_here("replay", project.root, "--json", *options)
    assert done.returncode == 0, done.stderr
    return project, before, json.loads(done.stdout), folder / "out"


def test_the_project_is_unchanged(replayed):
    project, before, _, _ = replayed
    assert contents(project.root) == before


def test_one_count_and_the_receipts_tell_what_the_plant_really_held(replayed):
    _, _, result, _ = replayed
    assert (result["start"], result["warm_up_days"]) == (str(AS_OF), 10)
    stock = [1900 - 100 * (day % 14) - 50 for day in range(10, 56)]
    actual = result["methods"]["actual"]
    assert actual["mean_stock"] == pytest.approx(2 * sum(stock) / len(stock))
    assert (actual["orders"], actual["fill_rate"]) == (6, None)


def test_constant_use_is_served_in_full_with_less_stock_than_the_plant_held(replayed):
    _, _, result, out = replayed
    ours = result["methods"]["yardplan"]
    assert ours["fill_rate"] == pytest.approx(1)
    assert ours["mean_stock"] < result["methods"]["actual"]["mean_stock"]
    materials = pd.read_csv(out / "replay_materials.csv")
    own = materials[materials["method"] == "yardplan"]
    assert own["holding_cost"].sum() == pytest.approx(ours["holding_cost"])


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")
def test_the_page_opens_with_a_verdict_draws_the_curve_and_shows_text_as_text(replayed):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 400, "height": 800})
        faults = watch_for_faults(page)
        page.goto((replayed[3] / "replay.html").as_uri())
        assert page.locator("h1").inner_text() == "Replay of <b>mill"
        methods = replayed[2]["methods"]
        ratio = methods["yardplan"]["total_cost"] / methods["best_reorder_point"]["total_cost"]
        outcome = "drew with" if abs(ratio - 1) < 0.005 else "beat" if ratio < 1 else "lost to"
        first_sentence = page.locator("section > *").first.inner_text()
        assert first_sentence.startswith(f"yardplan {outcome} the textbook rule: ")
        assert not re.search(r"\bz\b", page.locator("body").inner_text())
        assert MARKUP in page.locator("#materials").inner_text()
        assert page.locator("#service .yardplan circle").is_visible()
        assert page.locator("#stock polyline").count() == 5
        assert page.evaluate("document.documentElement.scrollWidth") == 400
    assert faults == []


@pytest.mark.parametrize(
    ("cost", "fill_rate", "has_shortage_costs", "words"),
    [
        (88, 0.9, True, "beat the textbook rule: ordering, holding and shortages cost 12.0% less."),
        (104, 0.99, True, "lost to the textbook rule: ordering, holding and shortages cost 4.0%"),
        (100.2, 0.95, False, "drew with the textbook rule: it served as much of the demand"),
        (100, 0.99, False, "beat the textbook rule: it served more of the demand on time"),
        (70, 0.8, False, "neither beat the textbook rule nor lost to it: it served less"),
    ],
)
def test_a_lower_cost_wins_only_if_it_is_not_bought_with_unpriced_shortages(
    cost, fill_rate, has_shortage_costs, words
):
    figures = {"total_cost": [cost, 100], "fill_rate_by_value": [fill_rate, 0.95]}
    methods = pd.DataFrame(figures, ["yardplan", "best_reorder_point"])
    assert words in verdict(SimpleNamespace(methods=methods, has_shortage_costs=has_shortage_costs))


def test_the_table_names_each_method(replayed):
    done = yardplan_here("replay", replayed[0].root, "--start", AS_OF, "--end", "2027-01-20")
    for words in ("Reorder point", "Paper's rule", "Really held", "No shortage_cost is given"):
        assert words in done.stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [(("--risk", "5"), "write 0.05"), (("--start", "2030-01-01"), "Use is recorded from")],
)
def test_bad_options_get_a_plain_error(replayed, options, words):
    done = yardplan_here("replay", replayed[0].root, *options)
    assert done.returncode == 2
    assert words in done.stderr
