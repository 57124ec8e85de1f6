"""A replay's figures and verdict as text, for the terminal, the page and notebooks."""

import math
from collections.abc import Callable

from yardplan.flows.replay.comparison import Replay
from yardplan.records.sites import at_site
from yardplan.text import amount, counted, some

METHOD_NAMES = {
    "yardplan": "yardplan",
    "reorder_point": "Reorder point",
    "best_reorder_point": "Best reorder point",
    "fixed_period": "Best fixed periods",
    "paper": "Paper's rule",
    "actual": "Really held",
}
# Differences below these are a draw.
_LEVEL_COST, _LEVEL_FILL_RATE = 0.005, 0.002


def percent(share: float) -> str:
    if not math.isfinite(share):
        return "-"
    return f"{share:.2%}" if 0.99 < share < 1 or 0 < share < 0.001 else f"{share:.1%}"


_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "total_cost": ("Total cost", amount),
    "ordering_cost": ("  ordering", amount),
    "holding_cost": ("  holding", amount),
    "shortage_cost": ("  shortage", amount),
    "delivery_cost": ("  deliveries", amount),
    "price_premium": ("  above lowest price", amount),
    "transit_cost": ("  goods under way", amount),
    "freight_cost": ("  freight", amount),
    "mean_stock": ("Mean stock", amount),
    "orders": ("Orders received", amount),
    "deliveries": ("Deliveries", amount),
    "below_min_order_value": ("  below minimum value", percent),
    "fill_rate": ("Fill rate", percent),
    "fill_rate_by_value": ("  by value", percent),
    "cycles_short": ("Cycles short", percent),
    "cycles_short_by_demand": ("  by demand alone", percent),
    "late_orders": ("Late orders", percent),
    "yard_overflow": ("Yard days overfull", percent),
    "expired": ("Expired", amount),
    "proposals_moved": ("Proposals moved", percent),
    "z": ("Safety factor", amount),
}
_SHOWN_IF_ANY = ("expired", "delivery_cost", "price_premium", "transit_cost", "freight_cost")


def figure_rows(replay: Replay) -> list[list[str]]:
    """A label and each method's figure, as text."""
    methods = replay.methods
    hidden = [name for name in methods.filter(_SHOWN_IF_ANY) if not methods[name].sum() > 0]
    if not (replay.plants["yardplan"].history.inputs.suppliers["min_order_value"] > 0).any():
        hidden.append("below_min_order_value")
    return [
        [label, *map(show, methods[name])]
        for name, (label, show) in _FIGURES.items()
        if name in methods and name not in hidden
    ]


def span(replay: Replay) -> str:
    reviews = "daily" if replay.review_days == 1 else f"every {replay.review_days} days"
    items = replay.plants["yardplan"].history.items
    materials = counted(items["material_id"].nunique(), "material")
    if (sites := items["site_id"].nunique()) > 1:
        materials += f" at {sites:,} sites"
    return (
        f"{materials} from {replay.start} to {replay.end}, reviewed {reviews}. The figures begin "
        f"after a warm-up of {counted(replay.warm_up_days, 'day')}."
    )


def verdict(
    replay: Replay, method: str = "best_reorder_point", rule: str = "the textbook rule"
) -> str:
    """Whether our orders beat that method: by all costs, or by cost at equal service."""
    figures = replay.methods.to_dict("index")
    ours, best = figures["yardplan"], figures[method]
    if not best["total_cost"] > 0:
        return f"The replay cannot tell whether yardplan beats {rule}, which cost nothing."
    ratio = ours["total_cost"] / best["total_cost"]
    cheaper = 0 if abs(ratio - 1) < _LEVEL_COST else 1 if ratio < 1 else -1
    cost = (
        f"{abs(ratio - 1):.1%} {'less' if ratio < 1 else 'more'}" if cheaper else "about the same"
    )
    served = ours["fill_rate_by_value"] - best["fill_rate_by_value"]
    better = 1 if served > _LEVEL_FILL_RATE else -1 if served < -_LEVEL_FILL_RATE else 0
    buying = "ordering, deliveries, higher prices" if "delivery_cost" in ours else "ordering"
    if replay.has_shortage_costs:
        better, facts = 0, f"{buying}, holding and shortages cost {cost}"
    else:
        demand = {1: "more of the demand", 0: "as much of the demand", -1: "less of the demand"}
        facts = f"it served {demand[better]} on time, and {buying} and holding cost {cost}"
    if cheaper * better < 0:
        return f"yardplan neither beat {rule} nor lost to it: {facts}."
    outcome = {1: "beat", 0: "drew with", -1: "lost to"}[cheaper or better]
    return f"yardplan {outcome} {rule}: {facts}."


def conclusions(replay: Replay) -> list[str]:
    """The main results, as sentences."""
    methods = replay.methods
    ours = methods.to_dict("index")["yardplan"]
    chosen = "turned out cheapest" if replay.has_shortage_costs else "comes closest to our service"
    sentences = [
        verdict(replay),
        "The textbook rule orders a fixed lot whenever stock falls to a reorder point. Its safety "
        "stock is the usual swing in demand times a safety factor. The best reorder point, which "
        f"we compare with, has the factor that {chosen}; nobody could have known it beforehand.",
    ]
    if replay.z_by_level:
        factors = ", ".join(f"{z:.2g}" for z in replay.z_by_level)
        sentences.append(
            "In this network each stage has its own reorder point, and each level its own factor: "
            f"{factors}, from the use back to the suppliers. Shortages count only where a material "
            "is used."
        )
    if "fixed_period" in methods.index:
        periods = [
            f"{at_site(supplier_id, site_id)} every {counted(days, 'day')}"
            for supplier_id, site_id, days in replay.periods.itertuples(index=False)
            if isinstance(supplier_id, str)
        ]
        sentences.append(
            f"{verdict(replay, 'fixed_period', 'ordering at fixed periods')} That is the harder "
            "test, since such orders share their deliveries. It buys each material where it is "
            f"cheapest, at the periods that turned out best: {some(periods, 5)}."
        )
    if math.isfinite(ratio := replay.stock_at_equal_fill_rate):
        sentences.append(
            f"yardplan held {abs(ratio - 1):.0%} {'less' if ratio < 1 else 'more'} stock, "
            "by value, than a reorder point that serves as much of the demand on time."
        )
    if "actual" in methods.index and (held := methods["holding_cost"]["actual"]) > 0:
        sentences.append(
            f"It held {ours['holding_cost'] / held:.2f} times the stock that the plant really held."
        )
    if ours["cycles"] > 0:
        setting = (
            "shortage costs set the risk"
            if replay.has_shortage_costs
            else f"demand_risk is {percent(replay.demand_risk)}"
        )
        sentences.append(
            f"Demand left {percent(ours['cycles_short_by_demand'])} of "
            f"{counted(int(ours['cycles']), 'cycle')} short; {setting}. "
            f"{percent(ours['late_orders'])} of orders came late; lead_time_risk is "
            f"{percent(replay.lead_time_risk)}."
        )
    return sentences
