"""Each supplier has its own record, and after a change the new one's counts."""

from datetime import timedelta

import numpy as np
import pytest

from tests.builders import AS_OF, make_inputs
from yardplan.settings import Settings
from yardplan.tasks import fit as fitting
from yardplan.tasks.fit.backtest import Options
from yardplan.tasks.fit.backtest.lead_times import backtest_lead_times
from yardplan.tasks.fit.lead_time import fit_lead_times

pytestmark = pytest.mark.filterwarnings("error")

_DAYS = {"Quick": 5, "Near": 10, "Far": 60}


def orders(material_id, *suppliers):
    """One a fortnight, oldest first. Each takes its supplier's days, give or take one."""
    rows = []
    for back, supplier in enumerate(reversed(suppliers)):
        day = AS_OF - timedelta(70 + 14 * back)
        received_on = day + timedelta(_DAYS[supplier] + back % 3 - 1)
        dates = {"ordered_on": day, "received_on": received_on}
        rows.append({"material_id": material_id, "supplier_id": supplier, **dates})
    return rows


def fit(rows, **materials):
    master = [
        {"material_id": name, "supplier_id": supplier, "lead_time_days": days}
        for name, (supplier, days) in materials.items()
    ]
    return fit_lead_times(make_inputs(master, lead_times=rows))


@pytest.mark.parametrize(
    "stated", [(60, 10), (10, 60), (np.nan, np.nan)], ids=["new", "old", "none"]
)
def test_materials_that_swap_suppliers_swap_lead_times(stated):
    rows = orders("A", *["Near"] * 30) + orders("B", *["Far"] * 30)
    estimate = fit(rows, A=("Far", stated[0]), B=("Near", stated[1]))
    assert estimate.risk_quantile_days == pytest.approx([62, 11.5], abs=1.5)
    assert estimate.fits["source"].tolist() == ["supplier", "supplier"]
    assert [finding.code for finding in estimate.findings] == ["lead_time_supplier_changed"] * 2


def test_the_first_receipts_from_the_new_supplier_outweigh_all_from_the_old():
    estimate = fit(orders("A", *["Near"] * 30, *["Far"] * 3), A=("Far", 10))
    assert estimate.mean_days[0] == pytest.approx(60, abs=0.5)
    assert estimate.fits["observations"][0] == 3
    assert "former supplier" in estimate.fits["explanation"][0]


@pytest.mark.parametrize(("stated", "mean"), [(25, 25), (np.nan, 60)])
def test_a_supplier_without_any_record_gets_lead_time_days_or_else_the_old_record(stated, mean):
    estimate = fit(orders("A", *["Far"] * 30), A=("New", stated))
    assert estimate.mean_days[0] == pytest.approx(mean, abs=0.5)


def test_without_a_stated_supplier_a_lasting_change_counts_and_a_single_purchase_does_not():
    rows = orders("A", *["Far"] * 30, *["Near"] * 4) + orders("B", *["Far"] * 30, "Near")
    estimate = fit(rows, A=(None, np.nan), B=(None, np.nan))
    assert estimate.fits["observations"].tolist() == [4, 31]
    assert estimate.mean_days[0] == pytest.approx(10, abs=0.5)
    assert estimate.risk_quantile_days[1] > 59


def test_suppliers_named_otherwise_than_in_the_orders_are_no_change():
    rows = [row for name in "ABCD" for row in orders(name, *["Far"] * 9)]
    estimate = fit(rows, **dict.fromkeys("ABCD", ("V-100", 10)))
    assert estimate.mean_days == pytest.approx(60, abs=0.5)


@pytest.mark.parametrize("main", ["Quick", "Far"])
def test_suppliers_that_take_turns_each_get_their_own_lead_time(main):
    others = {"Far": np.nan, "Untried": 30}
    inputs = make_inputs(
        [{"material_id": "A", "supplier_id": "Quick"}],
        sources=[
            {"material_id": "A", "supplier_id": name, "lead_time_days": days}
            for name, days in others.items()
        ],
        lead_times=orders("A", *["Quick", "Far"] * 20),
    )
    inputs = inputs.with_main_sources(inputs.sources[inputs.sources["supplier_id"] == main])
    estimates = fitting.fit(inputs, Settings())
    sources = estimates.sources.set_index("supplier_id")
    assert list(sources["mean_lead_time_days"]) == pytest.approx([5, 60, 30], abs=0.3)
    assert list(sources["planned_lead_time_days"][:2]) == pytest.approx([6.5, 62], abs=1)
    planned_days = estimates.items["planned_lead_time_days"].item()
    assert planned_days == sources["planned_lead_time_days"][main]
    assert "days from Untried." in estimates.fits["explanation"].iloc[-1]
    assert not [one for one in estimates.findings if one.code == "lead_time_supplier_changed"]
    cases = backtest_lead_times(inputs, Options()).cases
    assert len(cases) > 10
    assert (cases["planned"] - cases["actual"]).between(-1, 10).all()


def test_a_source_without_any_lead_time_is_named():
    inputs = make_inputs(
        [{"material_id": "A", "supplier_id": "Far"}],
        sources=[{"material_id": "A", "supplier_id": "New"}],
        lead_times=orders("A", *["Far"] * 9),
    )
    (finding,) = fit_lead_times(inputs).findings
    assert (finding.code, finding.item) == ("lead_time_borrowed", 0)
    assert finding.message.startswith("Supplier New: ")
