"""Looks over a usable plan for what a planner should know before trusting it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import numpy.typing as npt

from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Bools, Floats, Ints, sum_by
from yardplan.records.periods import Periods, day_number, to_date
from yardplan.tasks.validate.master import Master
from yardplan.tasks.validate.plans.overlay import by_version
from yardplan.tasks.validate.plans.reading import Plan
from yardplan.tasks.validate.plans.recent_use import RecentUse
from yardplan.text import amount, counted, some

# Fewer periods of use say too little about a slow mover's rate.
_FEWEST_PERIODS_OF_USE = 4
# Beyond this factor, the likely cause is a unit or a decimal mark.
_UNIT_MIX_UP_FACTOR = 50


@dataclass
class Review:
    master: Master
    source: Plan

    def __post_init__(self) -> None:
        self.staging, self.versions = self.master.staging, self.source.versions
        self.laid = self.source.laid

    def report(self) -> None:
        """What the plan shows by itself."""
        if len(self._plan):
            self._stale()
            self._coverage()
            self._zeros()
            self._jumps()
            self._repeats()

    @property
    def _horizon_days(self) -> int:
        return self.staging.run.settings.plan.horizon_days

    def _in_horizon(self, periods: Periods) -> Periods:
        return periods.between(*self.staging.horizon)

    @cached_property
    def _plan(self) -> Periods:
        return self._in_horizon(self.laid.plan)

    @cached_property
    def _ids(self) -> list[str]:
        return list(self.master.index)

    @cached_property
    def _covered_days(self) -> Floats:
        return sum_by(self._plan.item, self._plan.days, len(self._ids))

    @cached_property
    def _newest_rank(self) -> Ints:
        """Of the versions that speak for each material within the horizon; -1 if none does."""
        ranks = np.full(len(self._ids), -1)
        np.maximum.at(ranks, self._plan.item, self._plan.label)
        return ranks

    def _file(self, rank: int) -> str | None:
        return self.versions[rank].load.file if rank >= 0 else None

    def _rate(self, item: int, per_day: float) -> str:
        return f"{amount(per_day)} {self.master.items['unit'].iloc[item]} a day"

    def _for_each(
        self, chosen: npt.NDArray[Any], severity: Severity, code: str, text: Callable[[int], str]
    ) -> None:
        """One finding for each of these items."""
        files = map(self._file, self._newest_rank[chosen])
        findings = (
            Finding(severity, code, text(item), file, material_id=self._ids[item])
            for item, file in zip(chosen.tolist(), files, strict=True)
        )
        self.staging.report.add_some(findings, len(chosen), self.source.table.name)

    def for_all(self, chosen: Ints, severity: Severity, code: str, text: str) -> None:
        """One finding about all of these items."""
        if not len(chosen):
            return
        ids = [self._ids[item] for item in np.unique(chosen)]
        message = f"{counted(len(ids), self.master.noun)} ({some(ids)}): {text}"
        file, only = self._file(self._newest_rank[chosen].max()), ids[0] if len(ids) == 1 else None
        self.staging.report.add(Finding(severity, code, message, file, material_id=only))

    def _stale(self) -> None:
        as_of, limit = self.staging.run.as_of, self.staging.policy.stale_plan_days
        age_days = np.array([(as_of - version.known_on).days for version in self.versions])
        stale = np.flatnonzero((self._newest_rank >= 0) & (age_days[self._newest_rank] > limit))
        if len(stale):
            version = self.versions[self._newest_rank[stale].max()]
            text = (
                f"the newest plan was {'issued on' if version.issued_on else 'loaded for'} "
                f"{version.known_on}, more than {limit} days before {as_of}. Supply a newer one, "
                "or raise `validation.stale_plan_days`."
            )
            self.for_all(stale, "warning", "plan_stale", text)

    def report_missing(self, is_missing: Bools, use_per_day: Floats) -> None:
        """Of those that should have a plan within the horizon, and have none."""
        is_missing = is_missing & ~self.master.is_held()
        if not is_missing.any():
            return
        earlier = dict(self.staging.execute("plans/last_days_of_demand").fetchall())
        is_alarming = (use_per_day > 0) | np.isin(np.arange(len(self._ids)), list(earlier))
        is_product = self.master.noun == "product"

        def alarm(item: int) -> str:
            signs = []
            if use_per_day[item] > 0:
                signs.append(f"it used {self._rate(item, use_per_day[item])} lately")
            if item in earlier:
                signs.append(f"a plan gave it demand up to {earlier[item]}")
            cure = "Add it to the plan, with 0 if it is no longer needed"
            return (
                f"Nothing is ordered for it, since no plan covers it within the horizon, although "
                f"{' and '.join(signs)}. {cure}"
                + ("." if is_product else ", or set its demand_source to `forecast`.")
            )

        alarming = np.flatnonzero(is_missing & is_alarming)
        alarming = alarming[np.argsort(-use_per_day[alarming], kind="stable")]
        self._for_each(alarming, "warning", "demand_missing", alarm)
        self.for_all(
            np.flatnonzero(is_missing & ~is_alarming & (not is_product)),
            "warning",
            "material_not_in_plan",
            "no plan covers any day of the horizon, and there is no use to forecast from. "
            "Nothing is ordered beyond a safety stock that you state.",
        )

    def _coverage(self) -> None:
        covered = self._covered_days * ~self.master.is_held()
        least = self.staging.policy.short_plan_share * self._horizon_days
        short = np.flatnonzero((covered > 0) & (covered < least))
        self.for_all(
            short,
            "warning",
            "plan_short",
            f"the plan covers at most {covered[short].max(initial=0):.0f} of the horizon's "
            f"{self._horizon_days} days, and its mean stands in for the rest. Extend the plan, or "
            "shorten `plan.horizon_days`.",
        )
        self.for_all(
            np.flatnonzero((covered > 0) & (covered >= least) & (covered < self._horizon_days)),
            "info",
            "demand_assumed",
            "the plan does not cover every day of the horizon. On the others, orders follow its "
            "mean. If nothing is used then, add rows with 0.",
        )
        first_days = np.array([day_number(one.first_day or one.known_on) for one in self.versions])
        last_days = np.array([day_number(one.last_day or one.known_on) for one in self.versions])
        items = np.flatnonzero(covered > 0)
        ranks = self._newest_rank[items]
        spans = self._in_horizon(Periods.of(items, first_days[ranks], last_days[ranks]))
        self.for_all(
            spans.without(self._plan).item,
            "warning",
            "plan_shorter_than_file",
            "the plan begins later or ends earlier than the file's. The mean of the planned days "
            "is assumed for the others. If nothing is used then, add rows with 0.",
        )

    def _zeros(self) -> None:
        self.for_all(
            self._in_horizon(self.laid.gaps).item,
            "info",
            "plan_gaps_are_zero",
            "days without a row between the first and the last are taken as no demand.",
        )
        self.for_all(
            self._in_horizon(self.laid.padding).item,
            "info",
            "plan_padded_with_zeros",
            "the plan leaves out periods without demand, so the rest of the file's span is taken "
            "as no demand too.",
        )
        self.for_all(
            self._in_horizon(self.laid.overlapping).item,
            "warning",
            "periods_overlap",
            "periods of one plan overlap, and are added up. Check that period_end is the period's "
            "last day, and that no row is a total.",
        )
        self.for_all(
            self._in_horizon(self.laid.unpatched).item,
            "warning",
            "plan_gap_keeps_demand",
            "the plan skips periods between its rows, and an older plan's demand stands there. If "
            "nothing is used then, add rows with 0.",
        )
        zeroed = self._in_horizon(self.laid.zeroed)

        def loss(item: int) -> str:
            lost = zeroed[zeroed.item == item]
            return (
                f"The plan has no row for {to_date(lost.first_day[0])}, between its other rows. "
                f"That counts as no demand, although {self.versions[lost.label[0]].load.file} had "
                "some. If the older plan should stand there, repeat its rows."
            )

        self._for_each(np.unique(zeroed.item), "warning", "plan_gap_zeroes_demand", loss)

    def _repeats(self) -> None:
        """Equal rows within the horizon: two users of a material, or a row pasted twice."""
        plan = self._plan
        ranks = np.unique(plan.label).tolist()
        repeats = self.staging.frame("plans/repeated_rows", {"ranks": ranks})
        positions = []
        for rank, periods in by_version(repeats).items():
            positions += np.unique(periods.within(plan[plan.label == rank]).label).tolist()
        counting = repeats.iloc[positions].drop_duplicates("item")
        findings = (
            Finding(
                "warning",
                "demand_repeated",
                f"It has the same period and quantity as row {row['first_row']}, and both count. "
                "If it is a copy, remove it.",
                self.versions[row["version_rank"]].load.file,
                row["last_row"],
                material_id=self._ids[row["item"]],
            )
            for row in counting.to_dict("records")
        )
        self.staging.report.add_some(findings, len(counting), self.source.table.name)

    def _jumps(self) -> None:
        factor = self.staging.policy.jump_factor
        rows = self.staging.rows("plans/jumps", {"factor": factor})
        jumps = {row["item"]: row for row in rows}

        def from_last_plan(item: int) -> str:
            jump = jumps[item]
            earlier = self.versions[jump["earlier_rank"]]
            source = f"the plan before ({earlier.load.file} of {earlier.known_on}) had"
            return self._jump(item, jump["per_day"], jump["earlier_per_day"], source)

        chosen = np.array([item for item in jumps if self._covered_days[item]], int)
        self._for_each(chosen, "warning", "plan_jumped", from_last_plan)

    def report_far_from_use(self, demand: Periods, use: RecentUse) -> None:
        """`demand` is within the horizon, and includes what the production plan needs."""
        factor, count = self.staging.policy.jump_factor, len(self._ids)
        days = sum_by(demand.item, demand.days, count)
        planned = sum_by(demand.item, demand.quantity, count) / np.maximum(days, 1)
        lower, higher = np.minimum(planned, use.per_day), np.maximum(planned, use.per_day)
        is_gross = higher >= _UNIT_MIX_UP_FACTOR * lower
        is_telling = (lower > 0) & (is_gross | (use.periods_of_use >= _FEWEST_PERIODS_OF_USE))

        def from_use(item: int) -> str:
            return self._jump(item, planned[item], use.per_day[item], "recent consumption was")

        far = np.flatnonzero(is_telling & (higher >= factor * lower))
        self._for_each(far, "warning", "plan_far_from_use", from_use)

    def _jump(self, item: int, per_day: float, other_per_day: float, source: str) -> str:
        factor = max(per_day / other_per_day, other_per_day / per_day)
        advice = (
            "Check the unit (kilograms as tonnes?) and the decimal mark."
            if factor >= _UNIT_MIX_UP_FACTOR
            else "Check that this is meant."
        )
        return (
            f"The plan has {self._rate(item, per_day)}, where {source} "
            f"{amount(other_per_day)}: a factor of {amount(factor)}. {advice}"
        )
