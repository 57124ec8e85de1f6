"""`Inputs` keeps each row with its item, and refuses tables that have come apart."""

import pickle
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.builders import AS_OF, flat_plan, make_inputs, table_of
from yardplan.batches import OnDemand
from yardplan.findings import Finding
from yardplan.records import spool
from yardplan.records.consumption import Consumption
from yardplan.records.rows import Rows

STOCK = {"A": 1, "B": 20, "C": 300, "D": 4000}


def ago(days):
    return AS_OF - timedelta(days)


@pytest.fixture
def inputs():
    return make_inputs(
        [{"material_id": name} for name in STOCK],
        demand_plan=flat_plan(STOCK),
        stock=[{"material_id": n, "counted_on": AS_OF, "quantity": q} for n, q in STOCK.items()],
        consumption=[
            {"material_id": name, "period_start": ago(n), "period_end": ago(n), "quantity": q + n}
            for name, q in STOCK.items()
            for n in ((), (9, 1), (5,), (3, 2))["ABCD".index(name)]
        ],
    )


def quantities(inputs, name):
    return list(table_of(inputs, name)[["material_id", "quantity"]].itertuples(False, None))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("items", lambda rows: rows[1:], "lost their numbers"),
        ("items", lambda rows: rows[1:].reset_index(drop=True), "lost their numbers"),
        ("items", lambda rows: rows[:-1], "lost their numbers"),
        ("items", lambda rows: rows[::-1].reset_index(drop=True), "lost their numbers"),
        ("items", lambda rows: rows.assign(material_id=list("ABCC")), "twice at one site"),
        ("consumption", lambda use: use.only(np.arange(4) > 0), "lost their numbers"),
        ("stock", lambda rows: rows.assign(item=rows["item"] + 1), "`stock` has rows whose"),
        ("stock", lambda rows: rows.assign(item=rows["item"] - 1), "`stock` has rows whose"),
        ("stock", lambda rows: rows.assign(item=list(STOCK)), "`stock` has rows whose"),
        ("demand_plan", lambda rows: rows.iloc[[0, 2, 1, 3]], "`demand_plan` is not sorted"),
    ],
)
def test_tables_that_have_come_apart_are_refused(inputs, name, change, message):
    with pytest.raises(ValueError, match=message):
        replace(inputs, **{name: change(getattr(inputs, name))})


def test_a_dropped_stock_row_leaves_the_others_with_their_items(inputs):
    fewer = replace(inputs, stock=inputs.stock[1:])
    assert quantities(fewer, "stock") == [("B", 20), ("C", 300), ("D", 4000)]


def test_items_that_are_left_out_take_their_rows_along(inputs):
    fewer = inputs.only(np.array([False, True, False, True]))
    assert quantities(fewer, "stock") == [("B", 20), ("D", 4000)]
    assert quantities(fewer, "consumption") == [("B", 29), ("B", 21), ("D", 4003), ("D", 4002)]
    assert fewer.with_id(Finding("info", "code", "", item=1)).material_id == "D"
    published = pd.DataFrame({"material_id": list("DAB"), "site_id": None})
    assert fewer.items_of(published).tolist() == [1, -1, 0]


def test_one_material_at_two_sites_is_two_items(inputs):
    items = inputs.items.assign(material_id="ORE", site_id=["PA", "PB", "PC", "PD"])
    stock = table_of(replace(inputs, items=items), "stock")
    assert stock[["material_id", "site_id", "quantity"]].iloc[1].tolist() == ["ORE", "PB", 20]


def test_an_earlier_morning_knows_nothing_of_that_day_or_later(inputs):
    orders = [(9, 6, 5), (8, 5, 5), (7, 4, -5), (5, 1, 5)]
    lead_times = make_inputs(
        [{"material_id": "A"}],
        lead_times=[
            {"material_id": "A", "ordered_on": ago(a), "received_on": ago(b), "quantity": quantity}
            for a, b, quantity in orders
        ],
    ).lead_times
    known = replace(inputs, lead_times=lead_times).known_on(ago(5))
    assert quantities(known, "consumption") == [("B", 29)]
    assert known.lead_times["received_on"].isna().tolist() == [False, True]
    assert known.stock.empty


@pytest.mark.parametrize("most_bytes", [100, 10**6], ids=["on disk", "in memory"])
def test_each_batch_reads_its_own_history_and_carries_no_other(monkeypatch, most_bytes):
    monkeypatch.setattr(spool, "_MOST_BYTES_IN_MEMORY", most_bytes)
    random = np.random.default_rng(0)
    item = np.sort(random.integers(0, 40, 300))
    rows = Rows(item, np.arange(300), np.arange(300) + 1, random.random(300), item % 3 == 0)
    is_kept = random.random(50) < 0.6
    use = Consumption.of([rows[item < 15], rows[:0], rows[item >= 15]], 50).only(is_kept)
    kept = np.flatnonzero(is_kept)
    runs = [slice(first, first + 7) for first in range(0, len(kept), 7)]
    for run, batch in zip(runs, OnDemand(use.read, runs), strict=True):
        sent, expected = pickle.loads(pickle.dumps(batch)), rows[np.isin(item, kept[run])]
        pd.testing.assert_frame_equal(
            pd.DataFrame(vars(replace(sent, item=kept[sent.item]))), pd.DataFrame(vars(expected))
        )
