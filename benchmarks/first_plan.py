"""What a new user is told to order: all-spares after two years of records, with empty shelves.

python -m benchmarks.first_plan DATA_FOLDER [--set KEY=VALUE]
"""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.series_data import load
from yardplan.flows.run.preview import plan_what_if
from yardplan.project import Project


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--days", type=int, default=731, help="of records")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    data = load("all-spares", options.data, with_plans=False, seed=0)
    use, materials = data.tables["consumption"], data.tables["materials"]
    as_of = date.fromisoformat(use["period_start"].min()) + timedelta(options.days)
    use = data.tables["consumption"] = use[use["period_start"] < str(as_of)]
    data.tables["stock"] = materials[["material_id"]].assign(counted_on=as_of, quantity=0)
    with tempfile.TemporaryDirectory() as folder:
        data.write(Path(folder), "default")
        orders = plan_what_if(Project(Path(folder)), as_of, options.set)[0].todays_orders

    rows = materials.set_index("material_id").assign(
        used=use.groupby("material_id")["quantity"].sum(),
        ordered=orders.groupby("material_id")["quantity"].sum(),
    )
    rows = rows.dropna(subset="used")
    is_large = rows["ordered"] > rows["min_order_quantity"].clip(lower=4 * rows["used"])
    print(
        f"Of {len(rows):,} materials with use, {is_large.sum()} ({is_large.mean():.1%}) order over "
        "four times all of it, their minimum order aside. Today's orders are worth "
        f"{orders['value'].sum() / (rows['used'] @ rows['unit_cost']):.2f} times all use, and "
        f"{orders['doubt'].count()} of {len(orders):,} are in doubt."
    )


if __name__ == "__main__":
    main()
