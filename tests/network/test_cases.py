"""Networks with known answers, from files to published tables. All data is synthetic."""

import pandas as pd
import pytest

from tests.builders import AS_OF
from tests.network.planning import HORIZON_DAYS, orders_of, plan
from tests.network.rows import counts, day, lane, material, needed_once
from yardplan.errors import InputError


@pytest.fixture(scope="module")
def depots(tmp_path_factory):
    """Each material is a case of its own."""
    return plan(
        tmp_path_factory.mktemp("depots"),
        materials=[
            material("KEPT"),
            material("KEPT", site_id="Depot", safety_stock=40),
            material("RELAYED"),
            material("SCARCE", lead_time_days=20),
            material("UNDER_WAY"),
        ],
        lanes=[
            *(
                lane("Depot", "East", 2, name)
                for name in ("KEPT", "RELAYED", "SCARCE", "UNDER_WAY")
            ),
            lane("East", "West", 3, "RELAYED"),
            lane("Depot", "West", 2, "SCARCE"),
        ],
        stock=[
            *counts("KEPT", Depot=50, East=0),
            *counts("RELAYED", Depot=25, East=0, West=0),
            *counts("SCARCE", Depot=80, East=0, West=0),
            *counts("UNDER_WAY", Depot=15, East=0),
        ],
        open_orders=[
            {"order_id": "T1", "material_id": "UNDER_WAY", "site_id": "East"}
            | {"from_site_id": "Depot", "due_on": day(1), "quantity": 30}
        ],
        demand_plan=[
            *needed_once(30, 20, material_id="KEPT", site_id="East"),
            *needed_once(25, 20, material_id="RELAYED", site_id="West"),
            *needed_once(60, 5, material_id="SCARCE", site_id="East"),
            *needed_once(60, 5, material_id="SCARCE", site_id="West"),
            *needed_once(45, 20, material_id="UNDER_WAY", site_id="East"),
        ],
    )


def test_a_depot_buys_what_a_transfer_takes_of_its_safety_stock(depots):
    assert orders_of(depots, "KEPT", "site_id") == [
        ("Depot", "buy", 20, 11, 18),
        ("East", "transfer", 30, 18, 20),
    ]


def test_the_days_of_lanes_in_a_row_add_up(depots):
    assert orders_of(depots, "RELAYED", "from_site_id") == [
        ("Depot", "transfer", 25, 15, 17),
        ("East", "transfer", 25, 17, 20),
    ]


def test_a_shortage_is_shared_out_and_the_rest_follows(depots):
    assert orders_of(depots, "SCARCE", "site_id") == [
        ("Depot", "buy", 40, 0, 20),
        ("East", "transfer", 20, 20, 22),
        ("East", "transfer", 40, 3, 5),
        ("West", "transfer", 20, 20, 22),
        ("West", "transfer", 40, 3, 5),
    ]


def test_a_shortage_is_reported_where_it_is_felt(depots):
    short = depots["outlook"].dropna(subset="first_stockout_on")
    names = ["material_id", "site_id", "largest_backlog", "stockout_cause"]
    assert short[names].to_numpy().tolist() == [
        ["SCARCE", site, 20, "sender"] for site in ("East", "West")
    ]
    assert set(depots["findings"].query("code == 'sender_short'")["site_id"]) == {"East", "West"}


def test_goods_under_way_count_once(depots):
    assert orders_of(depots, "UNDER_WAY") == [("transfer", 15, 18, 20)]


@pytest.mark.parametrize(
    "circle",
    [
        {"lanes": [lane("Alpha", "Beta", 1), lane("Beta", "Gamma", 1), lane("Gamma", "Alpha", 1)]},
        {
            "recipes": [
                {"product_id": product, "material_id": part, "quantity_per_unit": 1}
                for product, part in [("Alpha", "Beta"), ("Beta", "Gamma"), ("Gamma", "Alpha")]
            ]
        },
    ],
    ids=["lanes", "recipes"],
)
def test_a_circle_is_an_error_that_names_it(tmp_path, circle):
    names = ("Alpha", "Beta", "Gamma")
    try:
        findings = plan(
            tmp_path,
            materials=[material(name) for name in (names if "recipes" in circle else ["Alpha"])],
            demand_plan=needed_once(5, 20, material_id="Alpha", site_id="Beta"),
            **circle,
        )["findings"]
        errors = list(findings.query("severity == 'error'")["message"])
    except InputError as error:
        errors = [str(error)]
    assert any(all(name in message for name in names) for message in errors)


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    """A cart has two wheels of five spokes, and a sledge two runners of three bolts."""
    parts = [
        ("CART", "WHEEL", 2),
        ("WHEEL", "SPOKE", 5),
        ("SLEDGE", "RUNNER", 2),
        ("RUNNER", "BOLT", 3),
    ]
    stock = {"WHEEL": 35, "SPOKE": 0, "RUNNER": 20, "BOLT": 0}
    return plan(
        tmp_path_factory.mktemp("workshop"),
        materials=[material("WHEEL", lead_time_days=12), material("SPOKE"), material("BOLT")],
        recipes=[
            {"product_id": product, "material_id": part, "quantity_per_unit": rate, "unit": "EA"}
            for product, part, rate in parts
        ],
        stock=[
            {"material_id": name, "counted_on": AS_OF, "quantity": quantity, "unit": "EA"}
            for name, quantity in stock.items()
        ],
        production_plan=[
            *needed_once(30, 40, product_id="CART"),
            *needed_once(10, 40, product_id="SLEDGE"),
        ],
    )


def test_a_made_part_is_netted_and_its_components_are_due_when_making_starts(workshop):
    assert orders_of(workshop, "WHEEL") == [("make", 2 * 30 - 35, 28, 40)]
    assert orders_of(workshop, "SPOKE") == [("buy", 5 * 25, 21, 28)]


def test_the_stock_of_a_made_part_counts_although_materials_does_not_list_it(workshop):
    assert orders_of(workshop, "BOLT") == []


def test_a_surplus_lane_moves_idle_stock_to_the_warehouse_that_would_run_out(tmp_path):
    """Both materials are alike, but only one has the lane."""
    names, by_warehouse = ("LINKED", "ALONE"), 'columns = { site_id = "Warehouse" }'
    year = {"period_start": AS_OF, "period_end": day(364), "quantity": 8 * 365}
    tables = plan(
        tmp_path,
        f"[inputs.stock]\n{by_warehouse}\n[inputs.demand_plan]\n{by_warehouse}",
        materials=[material(name) for name in names],
        lanes=[lane("Lyon", "Graz", 2, "LINKED", kind="surplus")],
        stock=[
            {"material_id": name, "Warehouse": site, "counted_on": AS_OF, "quantity": quantity}
            for name in names
            for site, quantity in (("Graz", 0), ("Lyon", 900))
        ],
        demand_plan=[{"material_id": name, "Warehouse": "Graz", **year} for name in names],
    )
    backlog = (
        tables["outlook"].query("site_id == 'Graz'").set_index("material_id")["largest_backlog"]
    )
    assert backlog.to_dict() == pytest.approx({"ALONE": 8 * 7, "LINKED": 8 * 2})
    orders = tables["orders"].query("material_id == 'LINKED'")
    assert set(zip(orders["kind"], orders["from_site_id"], strict=True)) == {("transfer", "Lyon")}
    assert orders["release_on"].min() == pd.Timestamp(AS_OF)


def test_what_a_store_has_sent_along_a_lane_is_counted_once(tmp_path):
    """Each week the store uses 14, and sends 70 to the plant, which uses them."""
    moves = [("10", 261, -14), ("10", 641, -70), ("20", 261, -70)]
    tables = plan(
        tmp_path,
        '[inputs.consumption]\nfiles = "movements*"',
        materials=[material("NUT")],
        lanes=[lane("10", "20", 2)],
        stock=counts("NUT", **{"10": 200, "20": 50}),
        movements=[
            {"Material": "NUT", "Plant": plant, "Movement Type": kind}
            | {"Posting Date": day(-7 * week), "Quantity": quantity}
            for week in range(40, 0, -1)
            for plant, kind, quantity in moves
        ],
    )
    per_day = tables["plan"].set_index("site_id")["demand_per_day"]
    assert per_day.to_dict() == pytest.approx({"10": 12, "20": 10}, rel=0.1)
    store = tables["outlook"].set_index("site_id").loc["10"]
    assert store["demand"] - store["dependent_demand"] == pytest.approx(2 * HORIZON_DAYS, rel=0.1)
    assert set(tables["orders"].query("kind == 'buy'")["site_id"]) == {"10"}
    assert "transfers_not_planned" not in set(tables["findings"]["code"])
