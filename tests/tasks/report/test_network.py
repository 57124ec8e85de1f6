"""A network's run as its people see it. All data is synthetic, and each need comes once.

The works needs 100 SINTER on day 5. That takes 2 days and 200 ORE, which come from the port in 3.
The port has just those, and keeps 50. Each of 14 shops needs 10 JUICE from the port on day 2.
"""

import csv
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.builders import AS_OF
from tests.network.rows import counts, day, lane, material, needed_once
from tests.projects import write_project
from tests.tasks.report.test_real_runs import LEAKED_VALUE
from yardplan.cli.json_output import run_summary
from yardplan.flows.run.pipeline import Orchestrator, run_pipeline
from yardplan.flows.run.preview import check_inputs
from yardplan.tasks.report.digest import Digest

PORT = 'Port"><b>'
SHOPS = [f"Shop {number:02}" for number in range(14)]
SETTINGS = "[schedule]\nsettle_seconds = 0\n[plan]\nhorizon_days = 30\n[simulation]\ncycles = 256"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return write_project(
        tmp_path_factory.mktemp("network"),
        SETTINGS,
        materials=[
            material("ORE", supplier_id="Mine"),
            material("ORE", supplier_id="Mine", site_id=PORT, safety_stock=50),
            material("SINTER", procurement="make", lead_time_days=2),
            material("BAG", procurement="make", lead_time_days=1),
            material("JUICE", supplier_id="Grove"),
            material("BRICK", supplier_id="Kiln"),
            material("GAS", supplier_id="Air", managed_by="supplier", safety_stock=20),
        ],
        recipes=[{"product_id": "SINTER", "material_id": "ORE", "quantity": 2}],
        lanes=[
            lane(PORT, "Works", 3, "ORE"),
            lane(PORT, "Works", 1, "BRICK", kind="surplus"),
            *(lane(PORT, shop, 2, "JUICE") for shop in SHOPS),
        ],
        stock=[
            *counts("ORE", **{PORT: 200, "Works": 0}),
            *counts("SINTER", Works=0),
            *counts("BAG", Works=0),
            *counts("BRICK", **{PORT: 30, "Works": 0}),
            *counts("JUICE", **{PORT: 140}, **dict.fromkeys(SHOPS, 0)),
            counts("GAS", Works=15)[0] | {"is_consigned": True},
        ],
        demand_plan=[
            *needed_once(100, 5, material_id="SINTER", site_id="Works"),
            *needed_once(8, 1, material_id="BAG", site_id="Works"),
            *needed_once(30, 1, material_id="BRICK", site_id="Works"),
            *needed_once(12, 20, material_id="GAS", site_id="Works"),
            *(row for one in SHOPS for row in needed_once(10, 2, material_id="JUICE", site_id=one)),
        ],
    )


@pytest.fixture(scope="module")
def result(project):
    return run_pipeline(project, AS_OF, Orchestrator()).result.loaded()


def test_only_the_purchase_is_imported_and_valued(project, result):
    with project.import_file.open(encoding="utf-8") as stream:
        lines = [(row["material_id"], row["quantity"]) for row in csv.DictReader(stream)]
    assert lines == [("ORE", "50")]
    summary = run_summary(result)
    names = "orders_today transfers_today make_orders_today value_today unpriced_orders_today"
    assert [summary[name] for name in names.split()] == [1, 16, 1, 500, 0]
    assert "16 transfers to send, 1 make order to start" in Digest(result).lines()["Today"]


def test_each_kind_is_marked_in_the_workbook(project, result):
    book = openpyxl.load_workbook(project.workbook_file)
    headers = [cell.value for cell in book["Orders"][1]]
    for row in book["Orders"].iter_rows(min_row=2):
        if row[0].value in ("ORE", "BRICK", "BAG"):
            row[headers.index("Decision")].value = "placed"
    book.save(project.inbox / "plan.xlsx")
    inputs = check_inputs(project, day(0))
    rows = inputs.with_ids(inputs.open_orders).fillna({"supplier_id": "", "from_site_id": ""})
    assert set(
        map(tuple, rows[["material_id", "quantity", "supplier_id", "from_site_id"]].values)
    ) == {
        ("ORE", 50, "Mine", ""),
        ("ORE", 200, "", PORT),
        ("BRICK", 30, "", PORT),
        ("BAG", 8, "", ""),
    }


def test_each_reader_has_a_list_and_an_order_is_traced_to_its_use(open_report, result):
    page = open_report(result, now=AS_OF)
    expect(page.locator(".headline")).to_contain_text(
        "Place 1 purchase order, send 16 transfers and start 1 make order today."
    )
    assert page.locator("main").inner_text().count("Production capacity is not planned") == 1
    for site, transfers in {PORT: 16, "Works": 2}.items():
        page.get_by_label("Site", exact=True).select_option(site)
        expect(page.locator("#to-send tbody tr")).to_have_count(transfers)

    page.locator("#to-send").get_by_role("link", name="ORE").click()
    expect(page.locator(".stage .title")).to_have_text([PORT, "ORE Works", "SINTER Works"])
    expect(page.locator(".givers .stage")).to_contain_text(re.compile("200 piece · safety 50"))
    expect(page.locator(".order-trace")).to_contain_text(
        "200 piece goes into SINTER on Mon 4 Jan, in 1 make order. That makes about 100 piece."
        "100 piece is used at Works on Wed 6 Jan."
    )
    page.locator(".givers .stage").click()
    expect(page.locator(".order-trace")).to_contain_text("50 piece stays in stock")
    assert LEAKED_VALUE.findall(page.locator("body").inner_text()) == []
    page.get_by_role("button", name="Close").click()
    page.wait_for_url(lambda url: "#material" not in url)

    page.evaluate("key => location.hash = `material=${encodeURIComponent(key)}`", f"JUICE\t{PORT}")
    page.locator(".network").get_by_role("button", name="Show 2 more").click()
    expect(page.locator(".receivers .stage b")).to_have_text(SHOPS)

    page.evaluate("location.hash = 'material=GAS%09Works'")
    expect(page.locator("dialog .notice")).to_contain_text(
        re.compile("Air manages this stock.* between 20 and .* below that band")
    )
    expect(page.locator("dialog .facts").first).to_contain_text("Consigned15")
