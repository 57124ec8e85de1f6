"""Stock that its supplier manages, or owns."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs
from tests.projects import plan_in_memory
from tests.tasks.orders.cases import day, fixed, lot, open_order, price, source, supplier

SETTINGS = {"plan": {"horizon_days": 100}, "orders": {"headroom": 0}}
COSTS = {"unit_cost": 10, "order_cost": 200, "holding_cost_per_year": 14.6, "lead_time_days": 5}
# At 10 a day the economic order is sqrt(2 * 200 * 10 / 0.04) = 316. Its maximum order is less.
MANAGED = COSTS | {"material_id": "M", "managed_by": "supplier", "supplier_id": "S"}
MANAGED |= {"safety_stock": 50, "max_order_quantity": 250}
OURS = COSTS | {"material_id": "A", "supplier_id": "S", "safety_stock": 0}


def planned(*materials, stock=200, previous=None, **tables):
    materials = list(materials or (MANAGED, OURS))
    tables.setdefault("demand_plan", flat_plan({one["material_id"]: 10 for one in materials}))
    counts = [lot(60, "A"), lot(stock, "M")] if isinstance(stock, int) else stock
    result = plan_in_memory(make_inputs(materials, stock=counts, **tables), SETTINGS, previous)
    assert "error" not in set(result.tables["findings"]["severity"])
    return result


def findings_about(result, material_id):
    rows = result.tables["findings"]
    return rows[rows["material_id"] == material_id].set_index("code")["message"]


def test_it_is_on_none_of_the_buyers_lists_and_its_outlook_adds_up():
    decisions = [fixed(70, 30, "M")]
    tables = planned(open_orders=[open_order(40, 80, "M")], decisions=decisions).tables
    orders = tables["orders"]
    assert set(orders["material_id"]) == {"A"}
    assert tables["order_changes"].empty
    assert tables["deliveries"]["value"].sum() == pytest.approx(10 * orders["quantity"].sum())
    assert tables["spend"]["proposed_value"].sum() == pytest.approx(orders["value"].sum())
    assert tables["spend"].groupby("supplier_id")["on_order_value"].sum().to_dict() == {"S": 400}
    assert len(tables["decisions"]) == 1
    own = tables["outlook"].set_index("material_id").loc["M"]
    assert (own["supplier_id"], own["managed_by"], own["proposed_receipts"]) == ("S", "supplier", 0)
    assert own["closing_stock"] == pytest.approx(200 + 40 + own["assumed_receipts"] - 1000)
    assert own["closing_stock"] >= 50 - 1e-6
    assert own["stock_value"] == 2000


def test_its_supplier_gets_its_stock_its_band_and_the_use_of_each_week():
    rows = planned().tables["supplier_schedules"]
    figures = rows[["material_id", "supplier_id", "stock", "minimum", "maximum"]].drop_duplicates()
    assert figures.to_numpy().tolist() == [["M", "S", 200, 50, 300]]
    # From a Friday to the horizon's last day, a Saturday.
    assert rows["expected_use"].tolist() == [30, *[70] * 13, 60]
    assert rows["period_start"].tolist() == [day(1), *map(day, range(4, 100, 7))]
    assert rows["period_end"].tolist() == [*map(day, range(3, 100, 7)), day(100)]


def test_the_others_leave_room_for_its_maximum_on_every_day():
    tables = planned(yards={"Y": 500}).tables
    maximum = tables["supplier_schedules"]["maximum"].iloc[0]
    received = tables["orders"].groupby("due_on")["quantity"].sum()
    received = received.reindex(pd.date_range(AS_OF, periods=100), fill_value=0).to_numpy()
    mornings = 60 + received.cumsum() - 10 * np.arange(100)
    assert mornings.max() <= 500 - maximum + 1e-6
    assert (tables["projection"]["stock"] >= mornings + maximum - 1e-6).all()


def test_it_takes_no_part_in_its_suppliers_terms_and_has_no_second_source():
    terms = {"suppliers": [supplier(min_order_value=4000, delivery_cost=300)]}
    offers = {"sources": [source("T", 2, "M")], "prices": [price(5, "T", "M"), price(10, "S", "M")]}
    both = planned(open_orders=[open_order(40, 7, "M")], **terms, **offers).tables
    alone = planned(OURS, stock=[lot(60, "A")], **terms).tables
    columns = ["due_on", "lines", "value", "delivery_cost", "missing_value"]
    pd.testing.assert_frame_equal(both["deliveries"][columns], alone["deliveries"][columns])
    assert set(both["supplier_schedules"]["supplier_id"]) == {"S"}


@pytest.mark.parametrize("suppliers", [[], [supplier(delivery_cost=300)]])
def test_the_same_inputs_give_the_same_plan_again(suppliers):
    first = planned(yards={"Y": 500}, suppliers=suppliers)
    again = planned(yards={"Y": 500}, suppliers=suppliers, previous=first)
    for name in ("orders", "projection", "supplier_schedules"):
        pd.testing.assert_frame_equal(again.tables[name], first.tables[name])
    assert again.tables["run_changes"].empty


@pytest.mark.parametrize(
    ("stock", "codes"),
    [(49, ["managed_stock_low"]), (50, []), (300, []), (310, ["managed_stock_high"])],
)
def test_a_stock_outside_the_band_gets_a_warning(stock, codes):
    found = findings_about(planned(stock=stock), "M")
    assert [code for code in found.index if code.startswith("managed")] == codes


def test_a_stockout_is_told_without_advice_to_order_or_to_chase():
    result = planned(stock=20, open_orders=[open_order(5, -1, "M")])
    found = findings_about(result, "M")
    assert f"runs out on {AS_OF + timedelta(2)}" in found["projected_stockout"]
    assert "supplier manages" in found["projected_stockout"]
    assert not {"order_late", "open_order_overdue"} & set(found.index)
    assert not found.str.contains("hurry|chase|buy elsewhere", case=False).any()


def test_without_a_supplier_or_a_count_nothing_is_made_up():
    result = planned(MANAGED | {"supplier_id": None}, stock=[])
    assert "managed_without_supplier" in set(result.tables["findings"]["code"])
    assert result.tables["supplier_schedules"]["stock"].isna().all()
    assert result.tables["orders"].empty


def test_in_a_held_yard_group_it_stays_on_the_sheet_without_figures():
    inputs = make_inputs(
        [MANAGED | {"yard_group": "H"}, MANAGED | {"material_id": "N"}],
        demand_plan=flat_plan({"M": 10, "N": 10}),
        held_groups={"H": "A bad row."},
    )
    rows = plan_in_memory(inputs, SETTINGS).tables["supplier_schedules"]
    known = rows.groupby("material_id")[["expected_use", "maximum"]].count()
    assert known.to_numpy().tolist() == [[0, 0], [15, 15]]


def test_consigned_stock_covers_demand_but_has_no_value():
    theirs = {"is_consigned": True}
    stock = [
        *(lot(4000, "A"), lot(1000, "A") | theirs, lot(7, "A") | theirs | {"is_usable": False}),
        lot(900, "A", expires=0) | theirs,
        lot(5000, "B") | theirs,
        *(lot(30, "DEAD"), lot(70, "DEAD") | theirs),
    ]
    materials = [OURS | {"material_id": name} for name in ("A", "B", "DEAD")]
    tables = planned(*materials, stock=stock, demand_plan=flat_plan({"A": 10, "B": 10})).tables
    assert tables["orders"].empty
    figures = ["opening_stock", "consigned_stock", "stock_value", "excess_value", "is_dead"]
    assert tables["outlook"][figures].to_numpy(float) == pytest.approx(
        np.array([[5000, 1007, 40_000, 3500, 0], [5000, 5000, 0, 0, 0], [100, 70, 300, 0, 1]])
    )


def test_the_stock_of_a_product_in_the_production_plan_is_neither_dead_nor_excess():
    inputs = make_inputs([OURS | {"kind": "make", "supplier_id": None}], stock=[lot(60)])
    inputs.items["has_output_plan"] = True
    own = plan_in_memory(inputs, SETTINGS).tables["outlook"].iloc[0]
    assert (own["stock_value"], own["excess_value"], own["is_dead"]) == (600, 0, False)


def test_a_managed_component_is_expected_to_give_what_the_make_orders_draw():
    made = COSTS | {"material_id": "P", "kind": "make", "lead_time_days": 1, "safety_stock": 0}
    given = {
        "arcs": [
            {"material_id": "P", "from_material_id": "M", "kind": "recipe", "quantity_per_unit": 2}
        ],
        "demand_plan": flat_plan({"P": 10}),
        "stock": [lot(700, "M"), lot(100, "P")],
        "open_orders": [open_order(30, 2, "P")],
    }
    first = planned(MANAGED, made, **given)
    orders, weeks = first.tables["orders"], first.tables["supplier_schedules"]
    assert set(orders["kind"]) == {"make"}
    drawn = [
        2 * orders["quantity"][orders["release_on"].between(week.period_start, week.period_end)]
        for week in weeks.itertuples()
    ]
    assert weeks["expected_use"].tolist() == pytest.approx([one.sum() for one in drawn])
    assert set(first.tables["pegging"]["material_id"]) == {"P"}
    assert first.tables["spend"].empty
    assert not first.tables["outlook"]["is_dead"].any()
    again = planned(MANAGED, made, previous=first, **given).tables
    pd.testing.assert_frame_equal(again["orders"], orders)
    pd.testing.assert_frame_equal(again["projection"], first.tables["projection"])
