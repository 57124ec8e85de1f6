import itertools

import numpy as np
import pytest

from tests.builders import flat_plan, make_inputs
from tests.projects import material, plan_in_memory
from yardplan.records.inputs import NO_YARD


def plan_of(materials, demand, settings=None, **tables):
    inputs = make_inputs(materials, demand_plan=flat_plan(demand), **tables)
    result = plan_in_memory(inputs, settings)
    return (
        result.tables["plan"].set_index("material_id"),
        result.tables["yard_groups"].set_index("yard_group"),
        result.tables["findings"],
    )


def noisy_use(material_id, mean, deviation, seed):
    days = np.arange("2025-01-01", "2027-01-01", dtype="datetime64[D]")
    use = np.random.default_rng(seed).normal(mean, deviation, len(days))
    return [
        {"material_id": material_id, "period_start": day, "period_end": day, "quantity": quantity}
        for day, quantity in zip(days, use, strict=True)
    ]


def test_the_largest_term_decides_the_safety_stock():
    plan, _, _ = plan_of(
        [
            material("floor", min_safety_stock=70, emergency_purchase_days=5),
            material("emergency", min_safety_stock=30, emergency_purchase_days=5),
            material("given", min_safety_stock=70, safety_stock=12),
            material("noisy", min_safety_stock=1),
        ],
        dict.fromkeys(["floor", "emergency", "given", "noisy"], 10),
        {"safety": {"demand_window": "day"}},
        consumption=noisy_use("noisy", 10, 1, seed=1),
    )
    assert plan["safety_stock_rule"].to_dict() == {
        "emergency": "emergency_purchase",
        "floor": "min_safety_stock",
        "given": "override",
        "noisy": "demand_quantile",
    }
    assert list(plan["safety_stock"][["emergency", "floor", "given"]]) == [50, 70, 12]
    # The normal distribution's 99% point.
    assert plan["safety_stock"]["noisy"] == pytest.approx(2.326, rel=0.15)


@pytest.mark.parametrize("method", ["exact", "subgradient"])
def test_stored_early_goods_take_space_and_cost(method):
    materials = [
        material("A", preparation_days=4, safety_stock=20),
        material("B", preparation_days=2, safety_stock=10, order_cost=300, space_per_unit=2),
    ]
    plan, groups, _ = plan_of(
        materials,
        {"A": 10, "B": 5},
        {"safety": {"early_arrivals": "stored"}, "solver": {"gap": 0, "method": method}},
        yards={"Y": 700},
    )
    best = min(
        100 * a + 300 * b + (60 + 1825 / a) + (20 + 912.5 / b)
        for a, b in itertools.product(range(1, 60), repeat=2)
        if (60 + 3650 / a) + 2 * (20 + 1825 / b) <= 700
    )
    assert list(plan["early_stock"]) == [40, 10]
    assert groups["lower_bound"]["Y"] <= best + 1e-9
    assert groups["cost"]["Y"] == pytest.approx(best, rel=1e-9 if method == "exact" else 0.02)


def test_a_tight_yard_shortens_the_interval_and_with_it_the_safety_stock():
    arguments = ([material("A")], {"A": 10}, {"safety": {"demand_window": "exposure"}})
    use = noisy_use("A", 10, 3, seed=2)
    roomy, _, _ = plan_of(*arguments, consumption=use)
    tight, groups, _ = plan_of(*arguments, consumption=use, yards={"Y": 200})
    assert tight["limited_by"]["A"] == "yard"
    assert tight["safety_stock"]["A"] < 0.7 * roomy["safety_stock"]["A"]
    assert groups["shadow_price"]["Y"] > 0


def test_a_material_without_demand_gets_no_orders():
    plan, _, _ = plan_of([material("A"), material("idle", shelf_life_days=30)], {"A": 10})
    idle = plan.loc["idle"]
    assert (idle["orders"], idle["order_quantity"], idle["total_cost"]) == (0, 0, 0)
    assert idle["safety_stock_rule"] == "no_demand"


def test_a_full_group_names_its_shortfall_and_leaves_the_others_planned():
    def with_capacity(capacity):
        return plan_of(
            [material("A", safety_stock=500), material("B", "Z")],
            {"A": 10, "B": 10},
            yards={"Y": capacity, "Z": 1000},
        )

    plan, groups, findings = with_capacity(400)
    assert list(plan.index) == ["B"]
    assert list(groups["status"]) == ["unplanned", "planned"]
    # 500 in reserve and one day's use.
    assert groups["shortfall"]["Y"] == pytest.approx(110)
    assert "Raise the capacity to 510" in groups["reason"]["Y"]
    assert "yard_too_small" in set(findings["code"])
    assert list(with_capacity(510)[1]["status"]) == ["planned", "planned"]


def test_safety_stock_that_outlives_its_shelf_life_is_named():
    _, groups, findings = plan_of(
        [material("A", safety_stock=500, shelf_life_days=20), material("B", "Z")],
        {"A": 10, "B": 10},
    )
    assert list(groups["status"]) == ["unplanned", "planned"]
    refusal = findings[findings["code"] == "material_infeasible"].iloc[0]
    assert refusal["material_id"] == "A"
    assert "shelf" in refusal["message"]


def test_a_minimum_order_above_the_demand_gives_one_order_and_a_finding():
    plan, _, findings = plan_of([material("A", min_order_quantity=5000, safety_stock=7)], {"A": 1})
    assert (plan["orders"]["A"], plan["max_stock"]["A"]) == (1, 5007)
    assert "min_order_exceeds_demand" in set(findings["code"])


def test_every_group_held_gives_an_empty_plan_and_no_crash():
    plan, groups, _ = plan_of([material("A")], {"A": 1}, held_groups={"Y": "bad row"})
    assert plan.empty
    assert (groups["status"]["Y"], groups["reason"]["Y"]) == ("unplanned", "bad row")


def test_held_materials_keep_their_space():
    held = [{"material_id": "bad", "yard_group": "Y", "reserved_space": 900}]
    plan, groups, _ = plan_of([material("A")], {"A": 10}, yards={"Y": 1000}, held=held)
    # 37 orders are the fewest that fit into the 100 that are left.
    assert (plan["orders"]["A"], groups["capacity"]["Y"]) == (37, 1000)


def test_without_a_yard_one_impossible_material_spares_the_others():
    impossible = material("B", NO_YARD, safety_stock=500, shelf_life_days=20)
    plan, groups, findings = plan_of([material("A", NO_YARD), impossible], {"A": 10, "B": 10})
    assert plan["orders"].to_dict() == {"A": min(range(1, 30), key=lambda m: 100 * m + 1825 / m)}
    assert groups["status"][NO_YARD] == "planned"
    assert findings.set_index("code")["material_id"]["material_infeasible"] == "B"


@pytest.mark.slow
def test_groups_keep_their_own_results_across_batches():
    ids = [f"M{number:04}" for number in range(2100)]
    materials = [material(name, f"G{number % 7}") for number, name in enumerate(ids)]
    # Room for 10 + k days of use of each of group k's 300 materials.
    yards = {f"G{group}": 300 * 365 / (30 - group) for group in range(7)}
    plan, _, _ = plan_of(materials, dict.fromkeys(ids, 1), yards=yards)
    orders = plan.groupby("yard_group")["orders"].agg(["min", "max"])
    assert orders.to_numpy().tolist() == [[30 - group] * 2 for group in range(7)]
