"""Looks over the sites for tables that do not cover the same ones."""

from collections.abc import Iterator

from yardplan.findings import Finding
from yardplan.records.inputs import Inputs
from yardplan.records.periods import to_date
from yardplan.tables.inputs import STOCK
from yardplan.tasks.validate.staging import Staging
from yardplan.text import some

# Use that is exported once a month may lag this far behind another site's.
_LONGEST_LAG_DAYS = 45


def site_findings(staging: Staging, inputs: Inputs) -> Iterator[Finding]:
    for load in (load for loads in staging.counted.values() for load in loads if load.in_inbox):
        left_out = [one for one in load.site_ids or () if staging.sites.planned_as(one) is None]
        if left_out and load.kept_site_ids is not None:
            message = (
                f"Its rows for {some(left_out)} are left out, since `where` keeps only "
                f"{some(staging.sites.ids)}. Remove that setting to plan every site."
            )
            yield Finding("info", "site_not_planned", message, load.file)
    if len(staging.sites.ids) < 2:
        return

    site_of, use = inputs.items["site_id"], inputs.consumption
    has_use = use.row_count > 0
    with_demand = {
        *site_of[has_use].dropna(),
        *site_of.take(inputs.demand_plan["item"].unique()).dropna(),
    }
    with_stock = set(site_of.take(inputs.stock["item"].unique()).dropna())
    file = next((load.file for load in reversed(staging.staged[STOCK.name])), None)
    same = "If two names stand for one site, make them the same with `columns` or `sql`."
    for site_id in sorted(with_demand - with_stock) if with_stock else ():
        message = (
            f"It has demand, but stock is given only for {some(sorted(with_stock))}, which does "
            f"not count here. Its stock is assumed: export it too. {same}"
        )
        yield Finding("warning", "site_without_stock", message, file, site_id=site_id)
    givers = set(site_of.take(inputs.arcs["from_item"].unique()))
    for site_id in sorted(with_stock - with_demand - givers) if with_demand else ():
        message = (
            f"It has stock, but use or a plan is given only for {some(sorted(with_demand))}. "
            f"Nothing is ordered for its demand: export that too. {same}"
        )
        yield Finding("warning", "site_without_demand", message, file, site_id=site_id)

    ends = site_of.to_frame().assign(day=use.recorded_days()[1] - 1)[has_use]
    ends = ends[ends["day"] < ends["day"].max() - _LONGEST_LAG_DAYS].drop_duplicates()
    for site_id, day in ends.dropna().itertuples(index=False):
        message = (
            f"Its use is recorded up to {to_date(day)}, long before that of other sites ends. "
            "The forecast goes on from there. Check its export."
        )
        yield Finding("warning", "site_list_older", message, site_id=site_id)
