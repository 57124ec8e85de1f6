"""Findings about the demand fits."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from yardplan.finding_limit import limited_findings
from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Floats
from yardplan.records.periods import to_date
from yardplan.records.rows import Rows
from yardplan.tasks.fit.demand.fit import DemandFit
from yardplan.tasks.fit.demand.state_space import ENOUGH_ERRORS
from yardplan.text import amount, counted, some

# A difference is reported if it is this large, and this many standard errors.
_NOTABLE_BIAS = 0.05
_NOTABLE_SHORTFALL = 0.2
_STANDARD_ERRORS = 3


def demand_findings(
    fit: DemandFit, items: pd.DataFrame, protection_days: Floats, times_peak_use: float
) -> list[Finding]:
    """What was assumed or left out, and where a plan disagrees with the use.

    `items` says which of them is_giver: their errors are those of the use that they serve.
    """
    days, per_day = protection_days[:, None], fit.demand_per_day[:, None]
    level = fit.model.level(days, per_day * days, items[["demand_risk"]].to_numpy())
    # Where a limit holds the safety stock down, the finding is about that limit.
    is_free = level[:, 0] <= times_peak_use * (fit.model.peak_use + 1e-100)
    is_free = (is_free | items["is_demand_risk_stated"]) & items["shortage_cost"].isna()
    is_forecast = items["demand_source"] == "forecast"
    items = items[["label", "yard_group"]].assign(
        demand_per_day=fit.demand_per_day,
        is_forecast=is_forecast,
        is_giver=items["is_giver"],
        is_erratic=(level > (365 + days) * per_day)[:, 0] & is_free,
    )[(fit.demand_per_day > 0) & (items["safety_stock"].isna() | is_forecast)]
    facts = pd.concat([part.facts for part in fit.parts] or [pd.DataFrame()])
    findings = _one_for_all(
        items[~items.index.isin(facts.index) & ~items["is_giver"]],
        "info",
        "no_consumption_history",
        "no consumption history to go by, so the demand plan is taken as certain and gives no "
        "safety stock. Add a `consumption` file or a `min_safety_stock`.",
    )
    findings += _one_for_all(
        items[items["is_erratic"]],
        "warning",
        "erratic_demand",
        "such erratic use that the safety stock exceeds a year of demand. Buy to order with "
        "`safety_stock` 0, give a `shortage_cost`, or accept a higher `demand_risk`.",
    )
    facts = items.join(facts, how="inner")
    if facts.empty:
        return findings
    findings += _one_for_all(
        facts[facts["periods"] <= ENOUGH_ERRORS],
        "info",
        "short_consumption_history",
        f"fewer than {ENOUGH_ERRORS + 1} periods of use, so the safety stock is a rough one. "
        "Older consumption would sharpen it.",
    )
    findings += _spells_left_out(facts, Rows.joined([part.spells for part in fit.parts]))
    planned = facts[~facts["is_forecast"]]
    return [*findings, *_outliers(facts), *_biased_plans(planned), *_low_plans(planned)]


def _one_for_all(items: pd.DataFrame, severity: Severity, code: str, what: str) -> list[Finding]:
    ids = items["label"].sort_index().tolist()
    if len(ids) == 1:
        return [Finding(severity, code, f"It has {what}", item=int(items.index[0]))]
    message = f"{counted(len(ids), 'material')} ({some(ids)}) have {what}"
    return [Finding(severity, code, message)] if ids else []


def _one_each(
    facts: pd.DataFrame,
    weight: pd.Series,
    kind: tuple[Severity, str],
    message_of: Callable[[Any], str],
    rest: str,
) -> list[Finding]:
    """For the items of `facts` whose `weight` is above zero, the weightiest first."""
    lines = list(facts[weight > 0].itertuples())

    def finding(number: int) -> Finding:
        line: Any = lines[number]
        return Finding(*kind, message_of(line), item=line.Index, yard_group=line.yard_group)

    return limited_findings(np.ones(len(lines), bool), weight[weight > 0].to_numpy(), finding, rest)


def _spells_left_out(facts: pd.DataFrame, spells: Rows) -> list[Finding]:
    days = pd.Series(spells.end_day - spells.first_day).groupby(spells.item).sum()

    def message(line: Any) -> str:
        own = spells[spells.item == line.Index]
        ranges = [
            f"{to_date(first)} to {to_date(end - 1)}"
            for first, end in zip(own.first_day[::-1], own.end_day[::-1], strict=True)
        ]
        return (
            f"It had no use for {days[line.Index]:,} days ({some(ranges, 4)}), which is too long "
            "for chance. They are taken as a stock-out or shutdown, and left out of its usual "
            "use and its variation. If use has ended, say so with a demand plan of 0."
        )

    rest = "had spells without use, which are left out."
    weight = days.reindex(facts.index, fill_value=0)
    return _one_each(facts, weight, ("info", "zero_use_left_out"), message, rest)


def _outliers(facts: pd.DataFrame) -> list[Finding]:
    def message(line: Any) -> str:
        effect = (
            "so it is left out. If such a peak can recur, put it in the demand plan or give a "
            "`min_safety_stock`."
            if line.drops_outlier
            else "and it alone sets the safety stock. If it is a mistake or will not recur, "
            "correct it in `consumption`."
        )
        usual = amount(line.usual_use)
        return f"One period's use is {amount(line.outlier)}, against a usual {usual}, {effect}"

    rest = "have one period far above the rest."
    weight = facts["outlier"] / facts["mean"]
    return _one_each(facts, weight, ("warning", "consumption_outlier"), message, rest)


def _biased_plans(facts: pd.DataFrame) -> list[Finding]:
    bias, correlation = facts["bias"].abs(), facts["correlation"]
    independent_periods = facts["periods"] * (1 - correlation) / (1 + correlation)
    error = facts["cv"] * (1 + facts["bias"]) / np.sqrt(independent_periods)
    is_clear = facts["is_against_plans"] & (bias > (_STANDARD_ERRORS * error).clip(_NOTABLE_BIAS))

    def message(line: Any) -> str:
        side, effect = ("above", "raised") if line.bias > 0 else ("below", "not lowered")
        return (
            f"Use ran {abs(line.bias):.0%} {side} the plans of the time. The safety stock is "
            f"{effect} for this; correcting the demand plan would free stock."
        )

    rest = "have biased plans: see `fits.bias`."
    return _one_each(facts, bias * is_clear, ("warning", "demand_plan_biased"), message, rest)


def _low_plans(facts: pd.DataFrame) -> list[Finding]:
    """Without older plans, a fall in demand cannot be told from a plan that is too low."""
    usual = facts["level"].clip(upper=1)
    shortfall = usual - facts["demand_per_day"] / facts["booked_per_day"]
    least = np.maximum(_NOTABLE_SHORTFALL * usual, _STANDARD_ERRORS * facts["level_error"])
    is_clear = ~facts["is_against_plans"] & ~facts["drops_outlier"] & (shortfall > least)

    def message(line: Any) -> str:
        return (
            f"The plan is {amount(line.demand_per_day)} a day, against recent use of "
            f"{amount(line.level * line.mean_per_day)}. The fall is taken as real, and the "
            "safety stock does not cover the difference: check the demand plan."
        )

    rest = "have plans well below their recent use."
    weight = shortfall * is_clear
    return _one_each(facts, weight, ("warning", "demand_plan_below_use"), message, rest)
