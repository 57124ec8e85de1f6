"""How hard the limits press while the search goes on, and what a schedule costs under them.

Limits begin soft, so that lines can give way to each other, and harden step by step. For the yards
that is an augmented Lagrangian, as in the search without suppliers.
"""

import numpy as np

from yardplan.solver.arrays import Floats
from yardplan.solver.schedule.joint.costs import recount
from yardplan.solver.schedule.joint.tables import Plan, Records, Tables, records
from yardplan.solver.schedule.model import UNLIMITED
from yardplan.solver.schedule.scales import scales_of

# At the search's start and at its end: the steepness of a load's cost; the cost of missing a whole
# minimum value, in deliveries; and the yards' stiffness and penalty, relative to their `Scales`.
_STEEPNESS, _MISSING, _STIFFNESS, _PENALTY = (1, 30), (3, 300), (0.5, 1000), (0.01, 30)
# The share of a full step that the prices of space take.
_PRICE_STEP = 0.7


def yard_records(tables: Tables, limit: Floats, least_space: Floats) -> Records:
    """With each yard's `Scales`. `lots` is the space of all its usual lots."""
    materials, total = tables.materials, tables.required[:, -1]
    count = np.bincount(materials["yard"], minlength=len(limit))
    yards = records(
        len(count),
        first_material=count.cumsum() - count,
        end_material=count.cumsum(),
        is_limited=False,
        is_full=False,
        **dict.fromkeys(("price", "stiffness", "lots"), 1.0),
        # Space y beyond the room costs penalty × y + curvature × y².
        **dict.fromkeys(("first_price", "penalty", "curvature"), 0.0),
    )
    for y in (limit.min(axis=1) < UNLIMITED).nonzero()[0]:
        yard = yards[y]
        rows = tables.by_yard[yard["first_material"] : yard["end_material"]]
        rows = rows[materials["space"][rows] * total[rows] > 0]
        if rows.size:
            own, all_space = materials[rows], materials["space"][rows] @ total[rows]
            spare = (limit[y] - least_space[y]).clip(max=all_space)
            scales, yard["first_price"], _ = scales_of(
                own["space"], total[rows], own["holding_cost"], own["lot_cost"], spare
            )
            yard["is_limited"], yard["lots"] = True, all_space / len(spare) * scales.interval
            yard["price"], yard["stiffness"] = scales.price, scales.stiffness
    return yards


class Penalties:
    def __init__(self, tables: Tables, plan: Plan, limit: Floats) -> None:
        self._tables, self._plan, self._limit = tables, plan, limit
        materials, suppliers, yard = tables.materials, tables.suppliers, tables.materials["yard"]
        material, supplier = tables.sources["material"], tables.sources["supplier"]
        self._bought = np.empty((materials["end_source"] - materials["first_source"]).max())
        # Each of these outweighs all that could be saved by it, and all that come before it.
        whole = np.bincount(supplier, materials["whole_cost"][material], len(suppliers))
        self._missing_cost = 5 * (whole + suppliers["min_value"]) * (suppliers["min_value"] > 0)
        at_stake = materials["whole_cost"] + np.bincount(material, self._missing_cost[supplier])
        self._overflow_cost = (
            1e4 * np.bincount(yard, at_stake, len(limit)) * plan.yards["is_limited"]
        )
        materials["breach_cost"] = 1e2 * (self._overflow_cost[yard] + 1e2 * at_stake)

    def soften(self, progress: float) -> None:
        """From 0 at the search's start to 1 at its end."""
        suppliers, yards = self._tables.suppliers, self._plan.yards
        suppliers["steepness"], suppliers["missing_step"] = geometric(_STEEPNESS, progress), 0.0
        suppliers["missing_square"] = suppliers["weight"] * geometric(_MISSING, progress)
        yards["curvature"] = yards["stiffness"] / 2 * geometric(_STIFFNESS, progress)
        yards["penalty"] = yards["price"] * geometric(_PENALTY, progress)

    def tighten(self, progress: float) -> None:
        """Move the prices of space by the method of multipliers, and `soften` less."""
        plan = self._plan
        room, stiffness = plan.room + self._margin(), 2 * plan.yards["curvature"][:, None]
        change = _PRICE_STEP * stiffness * room * np.where(room > 0, 1 - progress, 1.0)
        plan.price[:] = (plan.price - change).clip(0) * plan.yards["is_limited"][:, None]
        self.soften(progress)
        plan.room[:] = room - self._margin()

    def harden(self) -> None:
        suppliers, yards = self._tables.suppliers, self._plan.yards
        suppliers["steepness"] = 1e15
        suppliers["missing_step"] = suppliers["missing_square"] = self._missing_cost
        yards["curvature"], yards["penalty"] = 0.0, self._overflow_cost / yards["lots"]

    def cost(self) -> float:
        """That of the plan's levels and sources, with which this makes the rest of it agree."""
        plan, yards = self._plan, self._plan.yards
        plan.deliveries[["lines", "space", "value"]] = 0, 0.0, 0.0
        plan.room[:] = self._limit - self._margin()
        cost = recount(self._tables, plan, self._bought)
        over = (-plan.room).clip(0)
        overflow = over * (yards["penalty"][:, None] + yards["curvature"][:, None] * over)
        return cost + float(overflow.sum())

    def _margin(self) -> Floats:
        """While a yard is soft, its room counts as smaller by this, which charges the price."""
        stiffness = 2 * self._plan.yards["curvature"][:, None]
        return np.asarray(self._plan.price / np.where(stiffness > 0, stiffness, np.inf))


def geometric(ends: tuple[float, float], progress: float) -> float:
    """The value between the two ends, as `progress` goes from 0 to 1."""
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
