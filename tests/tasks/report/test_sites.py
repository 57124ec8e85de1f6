"""The page and the workbook of a plan with several sites."""

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.builders import AS_OF
from tests.flows.test_sites import SETTINGS, SITES, at, tables_of
from tests.projects import write_project
from yardplan.flows.run.preview import plan_what_if
from yardplan.tasks.report import write_workbook

NAMES = dict(zip(SITES, ["Aro", 'B"><b>x', "Cor #2"], strict=True))


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    files = {
        name: [row for site in SITES for row in at(NAMES[site], tables_of(site)[name])]
        for name in tables_of("Aro")
    }
    return plan_what_if(write_project(tmp_path_factory.mktemp("sites"), SETTINGS, **files), AS_OF)[
        0
    ]


def test_the_site_menu_narrows_today_and_the_tables(open_report, result):
    page, due = open_report(result, now=AS_OF), result.todays_orders
    expect(page.locator("#plan tbody tr")).to_have_count(9)
    expect(page.locator(".dateline")).to_contain_text("3 materials at 3 sites")
    for site in NAMES.values():
        page.get_by_label("Site", exact=True).select_option(site)
        expect(page.locator("#plan tbody .site")).to_have_text([site] * 3)
        expect(page.locator("#to-place .line")).to_have_count(list(due["site_id"]).count(site))
        assert set(page.locator("#orders tbody .site").all_text_contents()) == {site}
        expect(page.locator("#yards h3", has_text="SHED")).to_contain_text([f"SHED at {site}"])
    page.get_by_label("Site", exact=True).select_option("")
    expect(page.locator("#to-place .line")).to_have_count(len(due))


def test_a_link_opens_the_material_at_its_own_site(open_report, result):
    page = open_report(result, now=AS_OF)
    page.locator("#to-place tr", has_text="Cor #2").get_by_role("link", name="LIME").click()
    expect(page.locator("dialog > header")).to_contain_text("Site Cor #2")
    expect(page.locator("dialog dl").first).to_contain_text("210")


def test_the_page_accounts_for_the_files(open_report, result):
    row = open_report(result, now=AS_OF).locator("#files tr", has_text="stock.csv")
    expect(row.locator("td")).to_have_text(["9 (990)", "9 (990)", "0"])


def test_the_workbook_can_be_filtered_by_site(result, tmp_path):
    write_workbook(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert "Site" in next(book["Findings"].values)
    for name in ("Orders", "Plan", "Yards"):
        header, *rows = book[name].values
        assert {row[header.index("Site")] for row in rows} - {None} == set(NAMES.values())
        assert book[name].auto_filter.ref
