"""From SAP's three lists, with no list of materials and no plan, to the orders of a run."""

from datetime import timedelta

import duckdb
import pytest

from tests.projects import yardplan_here
from tests.sap_exports import AS_OF, MATERIALS, write_sap_exports


@pytest.mark.slow
@pytest.mark.usefixtures("without_prefect")
def test_saps_lists_and_two_defaults_give_the_right_orders(tmp_path):
    plant = tmp_path / "plant"
    exports = write_sap_exports(tmp_path / "exports", language="de")
    assert yardplan_here("init", plant, "--from", exports).returncode == 0
    settings = plant / "yardplan.toml"
    text = settings.read_text("utf-8")
    settings.write_text(text.replace("# order_c", "order_c").replace("# unit_c", "unit_c"), "utf-8")

    done = yardplan_here("run", plant, "--as-of", AS_OF)
    assert done.returncode == 0, done.stdout + done.stderr

    with duckdb.connect(plant / "published/reporting.duckdb", read_only=True) as reporting:
        for material in MATERIALS:
            plan, outlook, orders = (
                reporting.execute(f"FROM {table} WHERE material_id = ?", [material.number]).df()
                for table in ("plan", "outlook", "orders")
            )
            plan, outlook = plan.iloc[0], outlook.iloc[0]
            assert (plan["name"], plan.unit) == (material.name, "t")
            assert plan.demand_per_day == pytest.approx(material.tonnes_a_day)
            assert plan.mean_lead_time_days == pytest.approx(material.lead_time_days, abs=1.5)
            assert outlook.opening_stock == material.unrestricted
            assert outlook.on_order == material.still_to_come

            # Use is steady, so the day on which stock runs out is known.
            supply = material.unrestricted + material.still_to_come
            runs_out = AS_OF + timedelta(supply // material.tonnes_a_day)
            first = orders.sort_values("due_on").iloc[0]
            assert runs_out - timedelta(3) <= first.due_on.date() <= runs_out
            assert (first.due_on - first.release_on).days >= material.lead_time_days
            assert not orders.is_late.any()
            bought = orders.quantity.sum()
            assert bought == pytest.approx(365 * material.tonnes_a_day - supply, rel=0.1)
