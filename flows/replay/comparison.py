"""Plays each method in the same world, and sets their outcomes side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd
from scipy import special

from yardplan import progress
from yardplan.flows.replay import outcomes
from yardplan.flows.replay.fixed_periods import best_fixed_periods, cheapest_sourcing, unmet_value
from yardplan.flows.replay.history import History, item_rows
from yardplan.flows.replay.levels import LevelSearch
from yardplan.flows.replay.methods import (
    PapersRule,
    ReorderPoint,
    TextbookFigures,
    Yardplan,
    textbook_figures,
)
from yardplan.flows.replay.plant import Plant, World
from yardplan.flows.replay.real_stock import RealStock
from yardplan.flows.replay.suppliers import lead_time_days
from yardplan.records.arrays import Floats, Ints
from yardplan.settings import Settings
from yardplan.text import counted, some

_Z_VALUES = (*np.arange(-1.5, 4, 0.25).tolist(), 4.0, 5.0, 6.0, 8.0, 12.0)


@dataclass(frozen=True)
class Replay:
    """The outcome of a replay. docs/replay.md explains the figures, and `outcomes` their rules."""

    start: date
    end: date
    review_days: int
    # Days at the start that no figure counts, since the opening stock decides them.
    warm_up_days: int
    # The settings, as means over our cycles and our orders.
    demand_risk: float
    lead_time_risk: float
    has_shortage_costs: bool
    # A row for each of yardplan, reorder_point, best_reorder_point and paper; for fixed_period, if
    # a supplier has a delivery cost or a minimum value; and for actual, if every item's real stock
    # is known.
    methods: pd.DataFrame
    # The same columns, for the reorder point at each z and for yardplan at each further risk.
    curve: pd.DataFrame
    # Totals by method and item.
    materials: pd.DataFrame
    # Our holding cost over that of the reorder point that reaches our fill rate by value.
    stock_at_equal_fill_rate: float
    notes: list[str]
    # The days and orders of each method, and the counted stock by day and item.
    plants: dict[str, Plant]
    real_stock: Floats
    # supplier_id, site_id, period_days: those of fixed_period.
    periods: pd.DataFrame = field(default_factory=pd.DataFrame)
    # In a network: the z of best_reorder_point at each level, from the use upwards.
    z_by_level: list[float] = field(default_factory=list)

    @property
    def orders(self) -> pd.DataFrame:
        """Those that yardplan placed."""
        plant = self.plants["yardplan"]
        return plant.history.inputs.with_ids(plant.order_lines()).drop(columns="item")


def replay(
    history: History,
    settings: Settings,
    *,
    further_risks: Sequence[float] = (),
    with_paper: bool = True,
    needed_days: Ints | None = None,
) -> Replay:
    """Follow our orders through `history`, and those of the simpler rules.

    Each of `further_risks` is replayed too, as every item's `demand_risk`. `needed_days`, by
    day of release and item, replaces the real and sampled lead times.
    """
    # Every method holds its first review on the first day.
    plan = settings.plan.model_copy(update={"review_on": None})
    settings = settings.model_copy(update={"plan": plan})
    with progress.stage("textbook"), progress.listening(progress.Listener()):
        figures = textbook_figures(history, settings)
        real, first = RealStock(history), figures[0]
        z = -special.ndtri(history.column("demand_risk"))
        assumed_stock = first.mean + z * first.deviation + first.economic_quantity / 2
        world = World(
            history,
            settings,
            lead_time_days(history, settings)
            if needed_days is None
            else needed_days[:, item_rows(history.sources)],
            np.where(np.isnan(real.opening), assumed_stock, real.opening),
            *real.opening_orders(),
        )
        needed = world.lead_time_days.mean(axis=0)
        routes, lead_days = history.routes, first.lead_time_days
        path_days = routes.path_days(lead_days) if routes else lead_days
        longest_days = max(path_days.max(), needed.round().max())
        warm_up_days = min(int(np.ceil(longest_days)), history.days // 3)
        surprises = int((needed[: history.size] > 1.5 * first.lead_time_days + 2).sum())

    def measured(plant: Plant, **more: float) -> dict[str, float]:
        totals = outcomes.totals(history, outcomes.by_material(plant, warm_up_days))
        overflow = outcomes.yard_overflow(history, plant.morning_stock[warm_up_days:])
        return {**totals, "yard_overflow": overflow, **more}

    with progress.stage("replay"):
        ours = Yardplan(history, settings)
        plants = {"yardplan": Plant(world).follow(ours)}
    moved = ours.moved_proposals / ours.near_proposals if ours.near_proposals else np.nan
    rows = {"yardplan": measured(plants["yardplan"], proposals_moved=moved)}
    has_prices = bool((history.column("shortage_cost", 0) > 0).any())
    level = routes.level if routes else np.zeros(history.size, np.int64)
    z_by_level: list[float] = []

    def at_end(value: float) -> Floats:
        """By item: this z at level 0, and the best above it."""
        return np.array([value, *z_by_level[1:]])[level]

    with progress.stage("best z"):
        if level.any():
            z_by_level = _best_by_level(
                plants["yardplan"], figures, level, warm_up_days, has_prices
            )
        textbook = pd.DataFrame(
            measured(Plant(world).follow(ReorderPoint(figures, at_end(value))), z=value)
            for value in sorted({*_Z_VALUES, *z_by_level[:1]})
        )
    curve = [textbook.assign(method="reorder_point")]
    for risk in further_risks:
        with progress.stage(f"at {risk:.3g}"):
            items = history.items.assign(demand_risk=risk, shortage_cost=np.nan)
            other = History(replace(history.inputs, items=items), history.start, history.end)
            plant = Plant(replace(world, history=other)).follow(Yardplan(other, settings))
            plant.history = history
        curve.append(pd.DataFrame([measured(plant, demand_risk=risk)]).assign(method="yardplan"))

    our_fill_rate = rows["yardplan"]["fill_rate_by_value"]
    best_z = (
        float(textbook["z"].to_numpy()[textbook["total_cost"].argmin()])
        if has_prices
        else _at_fill_rate(textbook, "z", our_fill_rate, beyond=True)
    )
    for name, value in (("reorder_point", z), ("best_reorder_point", at_end(best_z))):
        plants[name] = Plant(world).follow(ReorderPoint(figures, value))
        rows[name] = measured(plants[name], z=float(np.median(value[level == 0])))
    periods = pd.DataFrame()
    # The search for periods takes each supplier by itself, which a network does not allow.
    if _has_terms_for_deliveries(history) and not level.any():
        with progress.stage("periods"), progress.listening(progress.Listener()):
            sourcing = cheapest_sourcing(history, settings, figures)
            shortfall = None if has_prices else unmet_value
            rule = best_fixed_periods(sourcing, plants["yardplan"], warm_up_days, shortfall)
        plants["fixed_period"], periods = Plant(world).follow(rule), rule.periods()
        rows["fixed_period"] = measured(plants["fixed_period"], z=rule.z)
    if with_paper:
        with progress.stage("paper"):
            plants["paper"] = Plant(world).follow(PapersRule(history, settings))
        rows["paper"] = measured(plants["paper"])

    tables = {name: outcomes.by_material(plant, warm_up_days) for name, plant in plants.items()}
    actual = outcomes.really_held(real, warm_up_days)
    if len(actual):
        tables["actual"] = actual
    if real.is_known.all():
        held = (real.stock[:-1] + real.received)[warm_up_days:]
        overflow = outcomes.yard_overflow(history, held)
        rows["actual"] = {**actual.sum(skipna=False), "yard_overflow": overflow}
    own, ids = tables["yardplan"], history.items[["material_id", "site_id"]]
    equal_holding_cost = _at_fill_rate(textbook, "holding_cost", our_fill_rate)
    return Replay(
        start=history.start,
        end=history.end,
        review_days=settings.plan.review_days,
        warm_up_days=warm_up_days,
        demand_risk=float(np.average(history.column("demand_risk"), weights=own["cycles"] + 1e-9)),
        lead_time_risk=float(
            np.average(history.column("lead_time_risk"), weights=own["orders"] + 1e-9)
        ),
        has_shortage_costs=has_prices,
        methods=pd.DataFrame.from_dict(rows, orient="index"),
        curve=pd.concat(curve, ignore_index=True),
        materials=pd.concat(
            [
                table.assign(method=name, material_id=ids["material_id"], site_id=ids["site_id"])
                for name, table in tables.items()
            ],
            ignore_index=True,
        ),
        stock_at_equal_fill_rate=(
            own["holding_cost"].sum() / equal_holding_cost if equal_holding_cost > 0 else np.nan
        ),
        notes=_notes(history, real, ours, own, actual, surprises) + _notes_on_terms(history),
        plants=plants,
        real_stock=real.stock[:-1] + real.received,
        periods=periods,
        z_by_level=[best_z, *z_by_level[1:]] if z_by_level else [],
    )


def _best_by_level(
    ours: Plant, figures: dict[int, TextbookFigures], level: Ints, first_day: int, has_prices: bool
) -> list[float]:
    """The cheapest z for each level. If shortages have no price, they must reach our fill rate."""
    value = ours.history.column("holding_cost_per_year", 0)
    allowed = np.array([np.inf if has_prices else unmet_value(ours, first_day).sum()])
    search = LevelSearch(
        ours.world,
        figures,
        first_day,
        level,
        0 * level,
        lambda unmet: unmet.sum(0) * value,
        allowed,
    )
    return [round(float(z), 2) for z in search.best()[0]]


def _has_terms_for_deliveries(history: History) -> bool:
    suppliers = history.inputs.suppliers
    has_term = (suppliers["delivery_cost"] > 0) | (suppliers["min_order_value"] > 0)
    ids = suppliers["supplier_id"][has_term]
    return history.has_terms and bool(history.sources["supplier_id"].isin(ids).any())


def _at_fill_rate(
    curve: pd.DataFrame, column: str, fill_rate: float, *, beyond: bool = False
) -> float:
    """`column` where the curve first reaches the fill rate. Off the curve: NaN, or its end."""
    reached = curve["fill_rate_by_value"].fillna(1).cummax().round(12).drop_duplicates()
    off_curve = None if beyond else np.nan
    wanted = round(float(np.nan_to_num(fill_rate, nan=1)), 12)
    return float(np.interp(wanted, reached, curve[column][reached.index], off_curve, off_curve))


def _notes(
    history: History,
    real: RealStock,
    ours: Yardplan,
    own: pd.DataFrame,
    actual: pd.DataFrame,
    surprises: int,
) -> list[str]:
    """What a reader must know to weigh the figures."""
    unpriced = int((np.isnan(history.column("shortage_cost")) & (history.own_share > 0)).sum())
    notes = [one.message for one in history.inputs.findings if one.code == "replay_plan_undated"]
    assumed = int(np.isnan(real.opening).sum())

    if history.left_out:
        notes.append(
            f"Left out, for want of recorded use or of valid inputs: {some(history.left_out)}."
        )
    if unpriced:
        notes.append(
            f"No shortage_cost is given for {counted(unpriced, 'material')}, so their shortages "
            "cost nothing here. Compare stock at equal fill rate, or try a price with "
            "--set defaults.shortage_cost=N."
        )
    if assumed:
        notes.append(
            f"The opening stock of {counted(assumed, 'material')} is not known. Each method starts "
            "them at the textbook reorder point plus half an order."
        )
    if surprises:
        notes.append(
            f"For {counted(surprises, 'material')} the real orders took much longer than was known "
            "at the start, so every method begins with late orders. Give older orders, correct "
            "lead_time_days, or choose a later --start."
        )
    if ours.partial_reviews:
        notes.append(
            f"At {counted(ours.partial_reviews, 'review')} some materials had no plan, so nothing "
            "was ordered for them. `yardplan whatif --as-of DATE` tells why."
        )
    if history.routes and history.routes.has_surplus_lanes:
        notes.append("Only yardplan takes stock along the surplus lanes.")
    if 0 < len(actual) < history.size:
        notes.append(
            f"The real stock is known for {len(actual):,} of {history.size:,} materials. Holding "
            f"it cost {actual['holding_cost'].sum():,.0f}, against "
            f"{own['holding_cost'][actual.index].sum():,.0f} for the same ones with our orders."
        )
    return notes


def _notes_on_terms(history: History) -> list[str]:
    if not history.has_terms:
        return []
    prices, notes = history.possible_prices, []
    by_offer = prices.groupby(["item", "supplier_id", "quantity"], dropna=False)["unit_price"]
    if dated := prices["item"][by_offer.transform("nunique", dropna=False) > 1].nunique():
        notes.append(
            f"Prices begin, change or end within the replay for {counted(dated, 'material')}. "
            "Each order pays the price of its release day. We know all of these dates from the "
            "start, which flatters us if they were announced later."
        )
    by_day = prices.groupby(["item", "release_on"])["unit_price"].count()
    lacking = by_day[by_day == 0].index.unique("item")
    if lacking_count := int(lacking.isin(history.inputs.prices["item"]).sum()):
        notes.append(
            f"No price holds on some replayed days for {counted(lacking_count, 'material')}, "
            "whose orders then pay no premium. Add the earlier prices, or clear valid_from."
        )
    if (history.inputs.sources["share"] > 0).any():
        notes.append("Only yardplan keeps to contract shares, which favours the simpler rules.")
    return notes
