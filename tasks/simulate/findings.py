"""Findings from the simulation, where chance cannot be the reason."""

import numpy as np
import pandas as pd
from scipy import special

from yardplan.finding_limit import limited_findings
from yardplan.findings import Finding
from yardplan.settings import Settings
from yardplan.tasks.simulate.batch import REPLICATIONS, Service
from yardplan.text import amount, counted, some

# The chance of a finding for an item that just keeps its promise.
_FALSE_ALARM = 1e-3
_NOTABLE_OVERFLOW = 0.05


def missed_promises(plan: pd.DataFrame, seen: Service, settings: Settings) -> list[Finding]:
    promised = (plan["demand_risk"] + plan["lead_time_risk"]).to_numpy(float).clip(max=1)
    error = np.maximum(seen.standard_error, np.sqrt(promised * (1 - promised) / seen.cycles))
    excess = seen.stockout_risk - promised
    # Under a price or a limit, the risk is what came out, and was not asked for.
    excess *= (
        ~plan["safety_stock_rule"].isin(["shortage_cost", "peak_use", "shelf_life"]).to_numpy()
    )
    is_missed = excess > -special.stdtrit(REPLICATIONS - 1, _FALSE_ALARM) * error

    def finding(line: int) -> Finding:
        row = plan.iloc[line]
        message = (
            f"It ran out in {seen.stockout_risk[line]:.1%} of simulated cycles, against a promise "
            f"of {promised[line]:.1%}. {_likely_cause(row, settings)}"
        )
        place = {"item": row["item"], "yard_group": row["yard_group"]}
        return Finding("warning", "promise_missed", message, **place)

    rest = "run out more often than promised: see `service.stockout_risk`."
    return limited_findings(is_missed, excess, finding, rest)


def overflowing_yards(overflow_risk: dict[str, float]) -> list[Finding]:
    groups = [group for group, risk in overflow_risk.items() if risk > _NOTABLE_OVERFLOW]
    groups.sort(key=lambda group: -overflow_risk[group])
    if not groups:
        return []
    others = groups[1:]
    message = (
        "If you order by the standing policy in place of the proposals, stock piles up when use is "
        f"slow or goods come early: it exceeded the capacity on {overflow_risk[groups[0]]:.0%} of "
        "simulated days. The proposals keep `orders.headroom` free for that."
    )
    if others:
        message += (
            f" {counted(len(others), 'other group')} overflowed on more than "
            f"{_NOTABLE_OVERFLOW:.0%} of days too: {some(others)}."
        )
    return [Finding("info", "yard_may_overflow", message, yard_group=groups[0])]


def _likely_cause(row: pd.Series, settings: Settings) -> str:
    if row["safety_stock_rule"] == "override" and row["safety_stock"] < row["demand_buffer"]:
        needed = amount(row["demand_buffer"])
        return f"Its given `safety_stock` is below the {needed} that demand asks for."
    if settings.safety.demand_window == "day":
        return 'Its safety stock covers one day; `safety.demand_window = "review"` keeps the risk.'
    return (
        "A late order can spoil several of its cycles. Lower its `lead_time_risk`, or raise its "
        "`min_interval_days` or `min_safety_stock`."
    )
