"""The one answer to which materials run out, when, and by how much."""

import pandas as pd


def stockouts_of(outlook: pd.DataFrame) -> pd.DataFrame:
    """The rows that run out, soonest first, with `runs_out_on` and `shortfall`.

    A stock-out that only a supplier's hurrying averts counts, as nobody has agreed to that yet.
    """
    days = outlook[["first_stockout_on", "stockout_unless_hurried_on"]].astype("datetime64[s]")
    sizes = outlook[["largest_backlog", "lost_demand", "shortfall_unless_hurried"]].astype(float)
    runs_out = days.notna().any(axis=1)
    rows = outlook[runs_out].assign(
        runs_out_on=days[runs_out].min(axis=1).astype("datetime64[s]"),
        shortfall=sizes[runs_out].max(axis=1),
    )
    return rows.sort_values("runs_out_on", kind="stable")
