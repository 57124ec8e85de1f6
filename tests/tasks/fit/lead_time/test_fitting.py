import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.builders import AS_OF, make_inputs, named
from tests.tasks.fit.lead_time.synthetic import Truth, ages, ids, inputs_of
from yardplan.tables.risk import FIT_HISTOGRAMS, FITS
from yardplan.tasks.fit.lead_time import fit_lead_times, fitting

# Hypothesis blames its strategies when another test's thread draws a random number.
pytestmark = pytest.mark.filterwarnings("error", "ignore:Do not use the `random` module")

USUAL = [28, 35, 30, 24, 33, 31, 27, 38, 29, 26, 32, 30, 36, 25, 31, 29, 34, 28, 30, 33]


def history(material_id, days, newest_age=100, **columns):
    """An order every 30 days, oldest first."""
    rows = []
    for back, lead_days in enumerate(reversed(days)):
        ordered_on = AS_OF - timedelta(newest_age + 30 * back)
        dates = {"ordered_on": ordered_on, "received_on": ordered_on + timedelta(lead_days)}
        rows.append({"material_id": material_id, **dates, **columns})
    return rows


def open_orders(material_id, *ages_days):
    return [{"material_id": material_id, "ordered_on": AS_OF - timedelta(age)} for age in ages_days]


def fit(rows, *materials):
    inputs = make_inputs(list(materials) or [{"material_id": "A"}], lead_times=rows)
    return named(inputs, fit_lead_times(inputs))


def codes(estimate):
    return [(finding.code, finding.material_id) for finding in estimate.findings]


@pytest.mark.parametrize("days", [0, 2.5, 30])
def test_without_any_history_lead_time_days_is_exact(days):
    estimate = fit([], {"material_id": "A", "lead_time_days": days})
    assert estimate.mean_days[0] == estimate.risk_quantile_days[0] == days
    assert (estimate.quantile_days == days).all()
    assert [finding.severity for finding in estimate.findings] == ["info"]


def test_lead_time_days_keeps_its_mean_and_borrows_a_spread():
    estimate = fit(
        history("A", USUAL), {"material_id": "A"}, {"material_id": "B", "lead_time_days": 60}
    )
    assert estimate.mean_days[1] == 60
    assert estimate.risk_quantile_days[1] == pytest.approx(2 * estimate.risk_quantile_days[0], 0.05)
    assert "spread of" in estimate.fits["explanation"][1]


def test_an_unknown_material_borrows_from_its_supplier_then_its_yard_then_anyone():
    estimate = fit(
        history("A", [10] * 9, supplier_id="Near") + history("B", [50] * 9, supplier_id="Far"),
        {"material_id": "A", "yard_group": "ore"},
        {"material_id": "B", "yard_group": "coal"},
        {"material_id": "C", "yard_group": "ore", "supplier_id": "Far"},
        {"material_id": "D", "yard_group": "ore"},
        {"material_id": "E", "yard_group": "flux"},
    )
    assert estimate.mean_days.tolist() == [10, 50, 50, 10, 30]
    assert estimate.fits["source"].tolist()[2:] == ["supplier", "yard_group", "project"]
    assert estimate.risk_quantile_days[4] > 50
    assert codes(estimate) == [("lead_time_borrowed", name) for name in "CDE"]


def test_with_nothing_known_there_is_a_bounded_warning_for_every_material():
    estimate = fit([], *({"material_id": name} for name in ids(500)))
    assert not estimate.risk_quantile_days.any()
    assert {(f.severity, f.code) for f in estimate.findings} == {("warning", "lead_time_missing")}
    assert len(estimate.findings) == 51
    assert "450 more materials" in estimate.findings[-1].message


def test_a_short_history_takes_the_spread_of_its_suppliers_other_materials():
    rng = np.random.default_rng(0)
    rows = history("S", [29, 32], supplier_id="Steady") + history("W", [29, 32], supplier_id="Wild")
    for name in ids(10):
        steady, wild = (rng.gamma(shape, 30 / shape, 30).round() for shape in (300, 6))
        rows += history(f"X{name}", steady, supplier_id="Steady")
        rows += history(f"Y{name}", wild, supplier_id="Wild")
    names = {row["material_id"] for row in rows}
    steady, wild = fit(rows, *({"material_id": name} for name in names)).risk_quantile_days[:2]
    assert steady < 40
    assert wild > steady + 5


def test_a_slow_material_is_not_averaged_away_by_quick_ones():
    days = np.random.default_rng(1).gamma(16, 30 / 16, (100, 5))
    days[0] = [80, 95, 70, 110, 90]
    assert fit_lead_times(inputs_of(days, ages(5))).mean_days[0] == pytest.approx(89, rel=0.03)


def test_one_lucky_receipt_does_not_undercut_lead_time_days():
    estimate = fit(history("A", [2]), {"material_id": "A", "lead_time_days": 60})
    assert estimate.risk_quantile_days[0] == 60
    assert "held at lead_time_days" in estimate.fits["explanation"][0]


@pytest.mark.parametrize("days", [0, 14])
def test_a_constant_history_gives_the_constant_beside_varying_ones(days):
    rows = history("A", [days] * 12) + open_orders("A", days) + history("B", USUAL)
    estimate = fit(rows, {"material_id": "A"}, {"material_id": "B"})
    assert estimate.mean_days[0] == estimate.risk_quantile_days[0] == days
    assert (estimate.quantile_days[0] == days).all()
    assert estimate.fits["family"][0] == "constant"


def test_same_day_receipts_count_as_zero_days():
    estimate = fit(history("A", [0, 0, 3, 0, 1, 0, 0, 2, 0, 0] * 4))
    assert estimate.mean_days[0] == pytest.approx(0.6)
    assert 2 <= estimate.risk_quantile_days[0] <= 4


def test_each_material_has_its_own_risk():
    risks = {"A": 0.2, "B": 0.05, "C": 0.013}
    estimate = fit(
        [row for name in risks for row in history(name, USUAL)],
        *({"material_id": name, "lead_time_risk": risk} for name, risk in risks.items()),
    )
    wanted = 1 - np.array(list(risks.values()))
    tabulated = np.interp(wanted, estimate.probabilities, estimate.quantile_days[0])
    assert estimate.risk_quantile_days == pytest.approx(tabulated, rel=0.005)
    assert (np.diff(estimate.risk_quantile_days) > 1).all()


@pytest.mark.parametrize("forgotten_ages", [[400], [5000], [300, 420, 600]])
def test_forgotten_orders_are_reported_and_change_nothing(forgotten_ages):
    plain = fit(history("A", USUAL))
    estimate = fit(history("A", USUAL) + open_orders("A", *forgotten_ages))
    assert estimate.risk_quantile_days == pytest.approx(plain.risk_quantile_days, rel=0.01)
    assert codes(estimate) == [("lead_time_forgotten_order", "A")]


def test_a_stalled_supplier_is_believed():
    estimate = fit(history("A", USUAL, 130) + open_orders("A", *range(10, 120, 10)))
    assert estimate.risk_quantile_days[0] > 110
    assert not estimate.findings


def test_an_overdue_order_of_a_material_without_receipts_is_reported():
    estimate = fit(open_orders("A", 90), {"material_id": "A", "lead_time_days": 30})
    assert estimate.mean_days[0] == 30
    assert ("lead_time_forgotten_order", "A") in codes(estimate)


@pytest.mark.slow
def test_an_ageing_open_order_never_moves_the_plan_far_or_suddenly():
    inputs = make_inputs(
        [{"material_id": "A"}], lead_times=history("A", USUAL, 45) + open_orders("A", 1)
    )
    nights = [replace(inputs, as_of=AS_OF + timedelta(day)) for day in range(0, 200, 5)]
    planned = np.array([fit_lead_times(night).risk_quantile_days[0] for night in nights])
    assert planned[0] + 2 < planned.max() < 1.5 * planned[0]
    assert np.abs(np.diff(planned)).max() < 5
    assert planned[-1] == pytest.approx(planned[0], rel=0.001)


def test_without_open_orders_or_new_data_nothing_moves():
    rng = np.random.default_rng(2)
    days = Truth.draw("gamma", 20, rng).sample(30, rng) * np.linspace(1, 2, 30)
    inputs = inputs_of(days, ages(30))
    later = replace(inputs, as_of=AS_OF + timedelta(17))
    np.testing.assert_array_equal(
        fit_lead_times(inputs).quantile_days, fit_lead_times(later).quantile_days
    )


def test_published_rows_show_the_fit_beside_its_data():
    estimate = fit(
        history("B", USUAL), {"material_id": "A", "lead_time_days": 9}, {"material_id": "B"}
    )
    assert estimate.fits.columns.tolist() == [*FITS.stage_columns, "material_id", "site_id"]
    assert estimate.fits["observations"].tolist() == [0, 20]
    assert "20 received orders" in estimate.fits["explanation"][1]
    root_mean = json.loads(estimate.fits["parameters"][1])["root_mean"]
    assert root_mean == pytest.approx(np.cbrt(np.array(USUAL) + 1).mean(), rel=0.005)

    assert estimate.histograms.columns.tolist() == [
        *FIT_HISTOGRAMS.stage_columns,
        "material_id",
        "site_id",
    ]
    (histogram,) = estimate.histograms.to_dict("records")
    assert histogram["material_id"] == "B"
    counts, _ = np.histogram(USUAL, histogram["bin_edges"])
    assert histogram["observed_share"] == pytest.approx(counts / 20)
    assert histogram["fitted_share"] == pytest.approx(counts / 20, abs=0.12)


BOOKINGS = st.lists(
    st.tuples(
        st.sampled_from("ABC"),
        st.sampled_from([None, "1", "2"]),
        st.sampled_from([0, 1, 2, 30, 31, 200, 900, 20_000]),
        st.sampled_from([None, 0, 0, 1, 29, 29, 150, 15_000]),
        st.sampled_from([None, 0, 1e-6, 5, -5, 1e12]),
        st.sampled_from([None, -3, 0, 1, 29, 29, 30, 150]),
        st.sampled_from([None, "Near", "Far"]),
    ),
    max_size=40,
)


@pytest.mark.slow
@settings(derandomize=True, max_examples=50, deadline=None)
@given(BOOKINGS, st.sampled_from([1e-9, 0.05, 0.5]))
def test_any_history_gives_an_ascending_table_of_finite_days(bookings, risk):
    rows = [
        {
            "material_id": material_id,
            "order_id": order_id,
            "ordered_on": AS_OF - timedelta(age),
            "received_on": None if days is None or days >= age else AS_OF - timedelta(age - days),
            "quantity": quantity,
            "due_on": None if allowed is None else AS_OF - timedelta(age - allowed),
            "supplier_id": supplier,
        }
        for material_id, order_id, age, days, quantity, allowed, supplier in bookings
    ]
    suppliers = {"A": None, "B": "Near", "C": "Far"}
    estimate = fit(
        rows,
        *({"material_id": n, "lead_time_risk": risk, "supplier_id": suppliers[n]} for n in "ABC"),
    )
    for days in (estimate.mean_days, estimate.risk_quantile_days, estimate.quantile_days):
        assert (np.isfinite(days) & (days >= 0)).all()
    assert (np.diff(estimate.quantile_days) >= 0).all()
    assert estimate.fits["material_id"].tolist() == list("ABC")
    assert "NaN" not in "".join(estimate.fits["parameters"])


def test_a_few_scattered_orders_with_long_open_ones_do_not_run_away():
    rows = history("A", [380], 530) + history("A", [20], 250) + open_orders("A", 540, 250, 100)
    assert 300 < fit(rows).mean_days[0] < 600


def test_three_receipts_get_about_the_margin_of_their_own_t_interval():
    days = np.array([22, 18, 24])
    student = days.mean() + 2.92 * days.std(ddof=1) * (1 + 1 / 3) ** 0.5
    assert days.max() < fit(history("A", days.tolist())).risk_quantile_days[0] < 1.15 * student


def test_a_fit_in_parts_gives_each_part_what_it_would_get_alone(monkeypatch):
    """Items without orders stand among the others, and a former supplier's record comes last."""
    names, rng = list("ABCDEFGH"), np.random.default_rng(0)
    days = {name: rng.integers(10, 30, 12) + 15 * n for n, name in enumerate(names)}
    days = {name: own.tolist() for name, own in days.items() if name not in "CF"}
    risks = dict(zip(names, np.linspace(0.02, 0.2, len(names)), strict=True))

    def fitted(chosen):
        rows = [row for n in chosen if n in days for row in history(n, days[n], supplier_id=n)]
        rows += history("H", [200, 210, 190], 600, supplier_id="former") * ("H" in chosen)
        master = {"lead_time_days": 40}
        return fit(
            rows,
            *(
                {"material_id": n, "supplier_id": n, "lead_time_risk": risks[n], **master}
                for n in chosen
            ),
        )

    alone, whole = [fitted("ABDE"), fitted("GH")], fitted(names)
    monkeypatch.setattr(fitting, "_RECORDS_PER_FIT", 4)
    in_parts, has_orders = fitted(names), np.isin(names, list(days))
    for name in ("mean_days", "risk_quantile_days", "quantile_days"):
        expected = np.concatenate([getattr(part, name) for part in alone])
        assert getattr(in_parts, name)[has_orders] == pytest.approx(expected)
    # The parts do matter: fitted as one, they learn from each other.
    assert whole.risk_quantile_days != pytest.approx(in_parts.risk_quantile_days)
    assert in_parts.mean_days[~has_orders].tolist() == [40, 40]
    assert in_parts.fits["material_id"].tolist() == names
    assert in_parts.fits["observations"].tolist() == (12 * has_orders).tolist()
    assert in_parts.histograms["material_id"].tolist() == list(days)
