"""Suppliers' terms, one at a time, on problems whose answer is known. Then bad arguments."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.suppliers.instances import instance, names
from benchmarks.suppliers.problems import problem_of
from yardplan.solver import Offers, ProblemError, ScheduleProblem, Suppliers, solve_schedule

pytestmark = pytest.mark.filterwarnings("error")

ONE_SUPPLIER = Offers([0, 1], 0, 10)


def solve(demand, order_cost, holding_cost, offers, suppliers=None, **more):
    terms = {"offers": offers, "suppliers": suppliers}
    return solve_schedule(ScheduleProblem(demand, order_cost, holding_cost, **terms, **more))


def test_materials_share_a_delivery():
    solution = solve([[10, 0, 0], [0, 0, 10]], 1, 1, ONE_SUPPLIER, Suppliers(21))
    assert solution.receipts.tolist() == [[10, 0, 0], [10, 0, 0]]
    assert solution.supplier.tolist() == [[0, -1, -1], [0, -1, -1]]
    assert solution.loads.tolist() == [[1, 0, 0]]
    assert solution.cost == 2 + 21 + 5 + 25


def test_a_dearer_supplier_who_comes_anyway_gets_the_line():
    offers = Offers([0, 1, 1], [0, 0, 1], [10, 11, 10])
    assert solve([[5], [5]], 0, 0, offers, Suppliers(6)).supplier.tolist() == [[0], [0]]
    assert solve([[5], [5]], 0, 0, offers, Suppliers(4)).supplier.tolist() == [[0], [1]]


def test_loads_go_full():
    solution = solve([[7] * 10], 0, 0.1, Offers(0, 0), Suppliers(100, load_capacity=10))
    assert solution.receipts.tolist() == [[10, 10, 10, 0, 10, 10, 0, 10, 10, 0]]


def test_a_booked_delivery_takes_a_line_in_its_spare_room():
    booked = {"is_booked": [[0, 1, 0]], "booked_space": [[0, 14, 0]]}
    solution = solve([[0, 0, 6]], 1, 1, Offers(0, 0), Suppliers(50, load_capacity=10, **booked))
    assert solution.receipts.tolist() == [[0, 6, 0]]
    assert not solution.loads.any()


def test_goods_come_only_on_delivery_days():
    solution = solve([[1] * 6], 0, 1, Offers(0, 0), Suppliers(can_deliver=[[0, 1, 0, 0, 1, 0]]))
    assert solution.receipts.tolist() == [[0, 4, 0, 0, 2, 0]]
    assert solution.shortage.tolist() == [[1, 0, 0, 0, 0, 0]]


def test_a_quick_dear_source_only_bridges():
    offers = Offers(0, [0, 1], [10, 15], first_period=[20, 5])
    solution = solve([[10] * 40], 30, 0.1, offers, opening_stock=70)
    assert solution.receipts[solution.supplier == 1].sum() == 130
    assert not solution.shortage.any()


@pytest.mark.parametrize("rows", [[0, 1], [1, 0]])
def test_a_line_pays_the_cheapest_row_that_holds(rows):
    offers = Offers(0, 0, np.array([8, 7])[rows], min_quantity=np.array([0, 500])[rows])
    assert solve([[900]], 0, 0, offers).cost == 0
    assert solve([[20]], 0, 0, offers).cost == 20


@pytest.mark.parametrize(("need", "bought"), [(430, 430), (440, 500)])
def test_a_break_is_reached_with_waste_only_if_the_bill_is_less(need, bought):
    solution = solve([[need]], 0, 0, Offers(0, 0, [8, 7], min_quantity=[0, 500]))
    assert solution.receipts.item() == bought


def test_snyder_and_shen_example_3_6():
    """All-units discounts make lots of 800 best. The weeks of this horizon use exactly six."""
    offers = Offers(0, 0, [0.75, 0.72, 0.68], min_quantity=[0, 400, 800])
    solution = solve([[1300 / 52] * 192], 8, 0.3 * 0.68 / 52, offers)
    assert solution.receipts[solution.receipts > 0].tolist() == pytest.approx([800] * 6)
    assert solution.cost * 52 / 192 + 0.68 * 1300 == pytest.approx(978.60)


@pytest.mark.parametrize(
    ("limit", "ahead"), [({}, 70), ({"capacity": 45}, 45), ({"shelf_life": 3}, 30)]
)
def test_goods_are_bought_ahead_of_a_price_rise(limit, ahead):
    """The rise of 2 pays for six periods of holding."""
    offers = Offers(0, 0, [10, 12], first_period=[0, 3], last_period=[2, np.inf])
    solution = solve([[10] * 15], 0, 0.3, offers, **limit)
    assert solution.receipts[0, :3].tolist() == pytest.approx([10, 10, ahead])


def test_a_minimum_value_joins_two_lines():
    solution = solve([[30, 0, 0], [0, 0, 25]], 1, 1, ONE_SUPPLIER, Suppliers(min_order_value=500))
    assert solution.receipts.tolist() == [[30, 0, 0], [25, 0, 0]]
    assert not solution.missing_value.any()


def test_a_minimum_value_gives_way_to_the_yard():
    solution = solve(
        [[10, 10]], 1, 1, Offers(0, 0, 10), Suppliers(min_order_value=150), capacity=10
    )
    assert solution.fits
    assert solution.missing_value.tolist() == [[50, 50]]


def test_minimums_without_a_need_order_nothing():
    offers = Offers(0, 0, 10, min_quantity=40, share=1)
    solution = solve([[1, 1]], 1, 1, offers, Suppliers(5, min_order_value=500), opening_stock=2)
    assert not solution.receipts.any()
    assert not solution.missing_value.any()


@pytest.mark.parametrize("delivery_cost", [0, 40])
@pytest.mark.parametrize("shares", [(0.7, 0.3), (0, 0.3), (0.5, 0.5), (0.1, 0.9)])
def test_a_dearer_supplier_gets_its_share_to_within_one_order(shares, delivery_cost):
    offers = Offers(0, [0, 1], [10, 11], share=shares)
    solution = solve([[10] * 90], 50, 0.3, offers, Suppliers(delivery_cost))
    second = solution.receipts[solution.supplier == 1].sum()
    assert second == pytest.approx(shares[1] * 900, abs=solution.receipts.max())
    assert solution.receipts.max() < 150


@pytest.mark.parametrize("owed", [0, 1])
def test_the_supplier_who_is_owed_comes_first(owed):
    offers = Offers(0, [0, 1], 10, share=0.5, share_owed=np.roll([60, -60], owed))
    assert solve([[10] * 60], 50, 0.3, offers).supplier[0, 0] == owed


@pytest.mark.parametrize(("price", "supplier"), [(9.999, 0), (9, 1)])
def test_a_firm_line_changes_its_supplier_only_for_a_saving_worth_it(price, supplier):
    previous = {"previous_receipts": [[30, 0, 0] * 4], "previous_suppliers": 0}
    offers, calm = Offers(0, [0, 1], [10, price]), {"firm_periods": 3, "change_cost": 5}
    solution = solve([[10] * 12], 20, 1, offers, Suppliers(25), **previous, **calm)
    assert solution.receipts.tolist() == previous["previous_receipts"]
    assert solution.supplier[0, ::3].tolist() == [supplier, 1, 1, 1]


@pytest.mark.parametrize("name", names(100)[1:8:2])
def test_a_change_of_cents_moves_no_firm_line(name):
    plant = instance(name)
    problem = problem_of(plant)
    kept = ("demand", "order_cost", "holding_cost_per_period", "capacity", "opening_stock", "yard")
    arguments = {key: getattr(problem, key) for key in (*kept, "offers", "suppliers")}
    arguments |= {"firm_periods": 4, "change_cost": plant.order_cost}
    before = solve_schedule(ScheduleProblem(**arguments))
    noise = np.random.default_rng(0).uniform(-1e-4, 1e-4, len(problem.offers.material))
    offers = Offers(**vars(problem.offers) | {"unit_price": problem.offers.unit_price + noise})
    previous = {"previous_receipts": before.receipts, "previous_suppliers": before.supplier}
    after = solve_schedule(ScheduleProblem(**arguments | previous | {"offers": offers}))
    changes = (after.supplier != before.supplier)[:, :4].sum(axis=1)
    # The second search may find a real saving, which must then pay for the changes.
    assert changes @ plant.order_cost <= max(before.cost - after.cost, 0) + 10


def test_the_result_is_no_worse_than_its_start():
    problem = problem_of(instance("flat-tight-breaks-loads-10-26-100"))
    good = solve_schedule(problem)
    again = solve_schedule(problem, effort=0, start=good.receipts, start_suppliers=good.supplier)
    assert again.fits
    assert again.cost <= good.cost + 1e-6


def test_each_yard_has_its_own_capacity():
    solution = solve([[10] * 4] * 2, 100, 1, ONE_SUPPLIER, capacity=[20, np.inf], yard=[0, 1])
    assert solution.space_used.tolist() == [[20, 10, 20, 10], [40, 30, 20, 10]]


def test_threads_and_copies_give_the_same_schedule():
    problem = problem_of(instance("seasonal-tight-breaks-loads-30-52-100"))
    with ThreadPoolExecutor(2) as pool:
        copies = problem, pickle.loads(pickle.dumps(problem))
        first, second = pool.map(lambda copy: solve_schedule(copy, effort=0.2), copies)
    for name, value in vars(first).items():
        assert np.array_equal(value, getattr(second, name)), name


@pytest.mark.parametrize(
    ("demand", "offers"),
    [
        (np.zeros((0, 3)), Offers([], [])),
        ([[0, 0]], Offers(0, 0, 1)),
        ([[1, 1]], Offers([], [])),
        ([[1, 1]], Offers(0, 0, 1, first_period=5)),
        ([[1, 1]], Offers(0, 0, 1, last_period=-1)),
        ([[1, 1]], Offers(0, 0, 1, last_period=0)),
        ([[1, 1]], Offers(0, [0, 0], 0, min_quantity=1e9)),
    ],
)
def test_degenerate_problems(demand, offers):
    solution = solve(demand, 1, 1, offers, Suppliers([5], min_order_value=1))
    assert solution.supplier.shape == solution.receipts.shape == np.shape(demand)
    assert 0 <= solution.lower_bound <= solution.cost < np.inf


@pytest.mark.parametrize(
    ("part", "bad"),
    [
        ("offers", {"material": [0, 2]}),
        ("offers", {"material": [0, 0.5]}),
        ("offers", {"supplier": [0, 2]}),
        ("offers", {"supplier": -1}),
        ("offers", {"unit_price": [1, np.nan]}),
        ("offers", {"unit_price": [1, 2, 3]}),
        ("offers", {"min_quantity": -1}),
        ("offers", {"first_period": 1.5}),
        ("offers", {"share": 1.5}),
        ("offers", {"share": 0.6, "material": 0}),
        ("offers", {"multiple": [1, 2], "material": 0, "supplier": 0}),
        ("suppliers", {"delivery_cost": [1, -1]}),
        ("suppliers", {"load_capacity": 0}),
        ("suppliers", {"min_order_value": [1, 2, 3]}),
        ("suppliers", {"can_deliver": [[1, 1], [1, 1]]}),
        ("suppliers", {"is_booked": 2}),
        ("suppliers", {"booked_space": "1"}),
        ("problem", {"offers": [(0, 0, 1)]}),
        ("problem", {"offers": np.ones((2, 3))}),
        ("problem", {"suppliers": 5}),
        ("problem", {"yard": [0, 2], "capacity": [9, 9]}),
        ("problem", {"yard": [0, -1]}),
        ("problem", {"capacity": np.ones((2, 2)), "yard": [0, 1]}),
        ("problem", {"previous_suppliers": [0, 0, 0], "previous_receipts": 1}),
        ("options", {"start_suppliers": [0, 0, 0], "start": 1}),
    ],
)
def test_a_bad_argument_is_named(part, bad):
    def attempt(offers=(), suppliers=(), problem=(), options=()):
        terms = {
            "offers": Offers(**{"material": [0, 1], "supplier": [0, 1]} | dict(offers)),
            "suppliers": Suppliers(**{"delivery_cost": [5, 5]} | dict(suppliers)),
        }
        problem = ScheduleProblem([[1, 2, 3]] * 2, 5, 1, **terms | dict(problem))
        solve_schedule(problem, **dict(options))

    with pytest.raises(ProblemError) as error:
        attempt(**{part: bad})
    assert error.value.field == next(iter(bad))
