"""Completes `schedules` with what suppliers charge, and with what holds for a set of groups."""

import numpy as np
import pandas as pd

from yardplan.records.arrays import Bools, Floats, sum_by
from yardplan.records.results import RunResult
from yardplan.tasks.orders import tables
from yardplan.tasks.orders.batching import published_schedules
from yardplan.tasks.orders.buying.deliveries import charges, delivery_rows
from yardplan.tasks.orders.buying.prices import priced, purchases_in
from yardplan.tasks.orders.group import NOTABLY_CHEAPER, GroupResult, extra_space_for
from yardplan.tasks.orders.parameters.sources import Lines
from yardplan.tasks.orders.projection.deliveries import Deliveries
from yardplan.tasks.orders.records import NEVER, joined
from yardplan.tasks.orders.results import Results
from yardplan.tasks.orders.sourcing import parts
from yardplan.tasks.orders.sourcing.coordination import Coordinator, Request, Settlement
from yardplan.tasks.orders.sourcing.parts import ComparedResult

# More space is priced by planning a whole set again for each tight yard in it. That is done where
# it comes to no more than so many plans, and so many items in all.
_MOST_PLANS, _MOST_ITEMS_PLANNED = 8, 5000
# What a rerun takes from the published run.
_RECALLED = [
    *("lower_bound", "policy_cost", "policy_overflow_days", "policy_cheaper_reason"),
    *("cost_alone", "extra_space", "extra_space_saving"),
]

Alternatives = dict[int, tuple[Deliveries, Deliveries]]


def alternatives_of(runs: list[slice], results: list[GroupResult]) -> Alternatives:
    """By a part's first row: its deliveries by the rule, and if it is planned by itself."""
    return {
        rows.start: (one.by_rule, one.by_itself)
        for rows, one in zip(runs, results, strict=True)
        if isinstance(one, ComparedResult)
    }


class Costs:
    """Arrays are by yard group. `orders` are tonight's, with their prices."""

    def __init__(
        self,
        coordinator: Coordinator,
        settlement: Settlement,
        results: Results,
        orders: pd.DataFrame,
    ) -> None:
        self.coordinator, self.settlement, self.results = coordinator, settlement, results
        self.situation, self.parameters = coordinator.situation, coordinator.parameters
        self.names, self.first_group = self.parameters.groups.index, coordinator.sets.first_group
        self.open_orders = self.situation.open_orders(results.open_orders.arrival_day)
        self.charges = self._charges(orders, self.open_orders)

    def completed(
        self,
        schedules: pd.DataFrame,
        alternatives: Alternatives,
        was_published: Bools,
        previous: RunResult | None,
    ) -> pd.DataFrame:
        rows = schedules.set_index("yard_group")
        order, rows = rows.index, rows.reindex(self.names)
        rows, charged = rows.join(self.charges), self.charges.sum(axis=1).to_numpy()
        is_joint, is_repeated = self.first_group >= 0, self.settlement.is_repeated
        rows["cost"] += charged
        rows["lower_bound"] += charged
        rows["policy_cost"] += charged * ~is_joint
        rows["solved_with"] = self.names.take(self.first_group).where(is_joint)
        rows["policy_cheaper_reason"] = rows["policy_cheaper_reason"].astype("str")
        if is_joint.any():
            fingerprints = pd.Series(self.settlement.fingerprint).reindex(range(len(rows)))
            rows["fingerprint"] = np.where(is_joint, fingerprints, rows["fingerprint"])
        if (is_new := is_joint & ~is_repeated).any():
            self._complete(rows, is_new, alternatives, was_published)
        if previous is not None and is_repeated.any():
            before = published_schedules(previous).set_index("yard_group").reindex(self.names)
            for name in _RECALLED:
                both = pd.DataFrame({"now": rows[name], "before": before[name]})
                both = both.astype("str") if name.endswith("reason") else both.astype(float)
                rows[name] = both["now"].mask(is_repeated, both["before"])
        return rows.loc[order].reset_index()

    def _complete(
        self, rows: pd.DataFrame, is_new: Bools, alternatives: Alternatives, was_published: Bools
    ) -> None:
        cost = rows["cost"].fillna(0).to_numpy()
        # The bound holds for a set's sum, so its groups get equal gaps.
        weight = cost * rows["lower_bound"].notna().to_numpy()
        share = weight / np.maximum(self._of_set(weight), 1e-100)
        gap = self._of_set(self.settlement.gap)
        # Beyond rounding, a bound above the cost is for the audit to find.
        bound = cost - share * np.where(abs(gap) > 1e-9 * self._of_set(cost), gap, 0.0)
        rows["lower_bound"] = rows["lower_bound"].mask(is_new & rows["lower_bound"].notna(), bound)
        by_rule, by_itself = (
            _joined({first: both[way] for first, both in alternatives.items()}) for way in (0, 1)
        )
        rule_orders = self._priced(by_rule)
        for name, orders in (("policy_cost", rule_orders), ("cost_alone", self._priced(by_itself))):
            rows[name] += self._charges(orders, self.open_orders).sum(axis=1) * is_new
        is_cheaper = is_new & (rows["policy_cost"] < NOTABLY_CHEAPER * cost).to_numpy()
        reasons = rows["policy_cheaper_reason"].mask(is_new)
        if is_cheaper.any():
            is_spared = self._ignores_suppliers(by_rule, rule_orders)
            reasons = reasons.mask(
                is_cheaper, self._reasons(rows, is_cheaper, is_spared, was_published)
            )
        rows["policy_cheaper_reason"] = reasons
        self._price_extra_space(rows, is_new & rows["policy_cost"].notna().to_numpy())

    def _reasons(
        self, rows: pd.DataFrame, is_cheaper: Bools, is_spared: Bools, was_published: Bools
    ) -> pd.Series:
        """Why the rule costs less. The first that holds is given."""
        by_group = self.results.totals.groupby("yard_group")["policy_cheaper_reason"]
        of_space = by_group.first().reindex(self.names).astype("str")
        rule_cost = self._of_set(rows["policy_cost"].fillna(np.inf).to_numpy(float))
        is_dearer = rule_cost >= NOTABLY_CHEAPER * self._of_set(rows["cost"].fillna(0).to_numpy())
        reasons = of_space.mask(
            of_space.isna() & (is_dearer | self._in_set(of_space.notna())), "other_groups"
        )
        reasons = reasons.mask(reasons.isna() & self._in_set(is_spared), "suppliers")
        everyone = np.ones(len(rows), bool)
        for reason, is_tried in (("published_orders", was_published), ("horizon", everyone)):
            is_chosen = self._in_set(is_cheaper & reasons.isna()) & self._in_set(is_tried)
            if is_chosen.any():
                afresh = Request(
                    is_chosen, joined(Lines, []), sees_beyond_horizon=reason != "horizon"
                )
                is_no_dearer = NOTABLY_CHEAPER * self._cost_again(afresh) <= rule_cost
                reasons = reasons.mask(reasons.isna() & is_chosen & is_no_dearer, reason)
        return reasons.fillna("search")

    def _ignores_suppliers(self, by_rule: Deliveries, orders: pd.DataFrame) -> Bools:
        """Whether the rule misses a term, waits where the orders bridge, or overbuys."""
        sourcing, items, lines = (
            self.situation.sourcing,
            self.parameters.items,
            self.results.deliveries,
        )
        deliveries, delivery = delivery_rows(self.situation.inputs, orders, self.open_orders)
        is_short = (deliveries["value"] > 0) & (deliveries["missing_value"] > 0)
        short = self.parameters.row_of_item[orders["item"][is_short.to_numpy()[delivery]]]
        other = lines[lines.source > 0]
        bought, by_rule_bought = (
            sum_by(one.row, one.quantity, len(items)) for one in (lines, by_rule)
        )
        is_owed = sourcing.contracts.share[sourcing.sources.entry(other.row, other.source)] > 0
        is_sooner = other.day < items.terms.earliest_day[other.row]
        # Goods that do not keep also run short between the usual source's delivery days.
        usual_day = self.parameters.workdays.next_delivery(
            other.day, items.terms.delivery_days[other.row]
        )
        is_sooner |= (items.life_days[other.row] < NEVER) & (other.day < usual_day)
        is_less = (bought < by_rule_bought - 2 * items.noise)[other.row]
        rows = np.r_[short, other.row[is_owed | is_sooner | is_less]]
        return np.isin(np.arange(len(self.names)), self.coordinator.group[rows])

    def _price_extra_space(self, rows: pd.DataFrame, is_wanted: Bools) -> None:
        """Plans as `whatif` would, with one more yard of each set in each round."""
        is_tight = is_wanted & (self.results.by_day["space_price"] > 0).any(axis=1)
        plans = self._of_set(is_tight.astype(float))
        items = self._of_set(np.bincount(self.coordinator.group, minlength=len(rows)).astype(float))
        is_tight &= (plans <= _MOST_PLANS) & (plans * items <= _MOST_ITEMS_PLANNED)
        turn = pd.Series(is_tight).groupby(self.first_group).cumsum().to_numpy() * is_tight
        groups, lines = self.parameters.groups, self.results.deliveries
        capacity = (groups["capacity"] - groups["reserved_space"]).clip(lower=0).to_numpy(float)
        tonight = Lines(lines.row, lines.day, lines.quantity, lines.source)
        tonight = tonight[tonight.day < self.parameters.horizon_days]
        cost = self._of_set(rows["cost"].fillna(0).to_numpy())
        for number in range(1, turn.max(initial=0) + 1):
            is_turn, extra = turn == number, np.zeros(len(rows))
            extra[is_turn] = list(map(extra_space_for, capacity[is_turn]))
            saving = cost - self._cost_again(
                Request(self._in_set(is_turn), tonight, extra_space=extra)
            )
            saving *= abs(saving) > 1e-9 * cost
            for name, values in (("extra_space", extra), ("extra_space_saving", saving)):
                rows[name] = rows[name].mask(is_turn, values)

    def _cost_again(self, request: Request) -> Floats:
        """What each chosen group's set would cost."""
        coordinator, runs = self.coordinator, self.coordinator.runs_of(request.is_chosen)
        lots = coordinator.settle(request).lots
        deliveries, costs = zip(*coordinator.plan(parts.costed, request, runs, lots), strict=True)
        firsts = [rows.start for rows in runs]
        orders = self._priced(_joined(dict(zip(firsts, deliveries, strict=True))))
        charged = self._charges(
            orders, self.situation.open_orders(coordinator.arrival_days(runs, lots))
        )
        cost = sum_by(coordinator.group[firsts], costs, len(self.names))
        return self._of_set(cost + charged.sum(axis=1).to_numpy())

    def _priced(self, deliveries: Deliveries) -> pd.DataFrame:
        orders = tables.order_rows(self.situation, deliveries).assign(is_fixed=False)
        return priced(
            purchases_in(tables.with_fixed_orders(self.situation, orders)), self.situation.inputs
        )

    def _charges(self, orders: pd.DataFrame, open_orders: pd.DataFrame) -> pd.DataFrame:
        each = charges(self.situation.inputs, orders, open_orders, self.parameters.horizon_days)
        return each.groupby(orders["yard_group"]).sum().reindex(self.names, fill_value=0.0)

    def _of_set(self, values: Floats) -> Floats:
        """For each group the sum over its set."""
        return np.asarray(np.bincount(self.first_group + 1, values)[self.first_group + 1])

    def _in_set(self, is_so: "Bools | pd.Series") -> Bools:
        return (self._of_set(np.asarray(is_so, float)) > 0) & (self.first_group >= 0)


def _joined(by_first_row: dict[int, Deliveries]) -> Deliveries:
    return joined(Deliveries, [one.shifted(first) for first, one in by_first_row.items()])
