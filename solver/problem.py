"""The input of the solver, checked once and then read-only."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from yardplan.solver.arrays import Floats, Ints, Mask

# Products of several inputs must stay far from overflow.
LARGEST_VALUE = 1e30

_DEFAULTS = {
    "shelf_life_days": np.inf,
    "space_per_unit": 1.0,
    "min_order_quantity": 0.0,
    "max_order_quantity": np.inf,
    "min_interval_days": 0.0,
}
_MAY_BE_INFINITE = ("shelf_life_days", "max_order_quantity", "capacity")


class ProblemError(ValueError):
    """An input that cannot be used. `field` names it; `index` is its bad entry, if it has one."""

    def __init__(self, field: str, complaint: str, index: tuple[int, ...] = ()) -> None:
        super().__init__(field, complaint, index)
        self.field = field
        self.index = index[0] if index else None

    def __str__(self) -> str:
        field, complaint, index = self.args
        return f"{field}{list(index) if index else ''} {complaint}"


@dataclass(frozen=True, eq=False, init=False)
class Problem:
    """Materials that share yards. Arrays hold one entry a material; a scalar stands for all.

    - `demand_per_day`, `order_cost`, `holding_cost_per_year`: the use, the cost of one order, and
      the cost of holding one unit.
    - `safety_stock`: what is left when an order arrives.
    - `group`, `capacity`: each material's position in `capacity`, and the space of each group.
    - `space_per_unit`: how much of that space a unit takes; by default 1.
    - `horizon_days`: the time that a whole number of orders must span.
    - `shelf_life_days`, `min_order_quantity`, `max_order_quantity`, `min_interval_days`: limits on
      the orders. `None` lifts any of them, and infinity an upper one.
    - `curve_interval_days`, `curve_safety_stock`: a safety stock that depends on the interval. The
      first has knots that rise from 0 to the horizon, and the second a row of levels for each
      material. They are joined by straight lines, and count where they are above `safety_stock`.
    """

    demand_per_day: Floats
    order_cost: Floats
    holding_cost_per_year: Floats
    safety_stock: Floats
    group: Ints
    capacity: Floats
    shelf_life_days: Floats
    space_per_unit: Floats
    horizon_days: float
    min_order_quantity: Floats
    max_order_quantity: Floats
    min_interval_days: Floats
    curve_interval_days: Floats | None
    curve_safety_stock: Floats | None

    def __init__(
        self,
        demand_per_day: ArrayLike,
        order_cost: ArrayLike,
        holding_cost_per_year: ArrayLike,
        safety_stock: ArrayLike,
        group: ArrayLike,
        capacity: ArrayLike,
        shelf_life_days: ArrayLike | None = None,
        space_per_unit: ArrayLike | None = None,
        horizon_days: float = 365,
        *,
        min_order_quantity: ArrayLike | None = None,
        max_order_quantity: ArrayLike | None = None,
        min_interval_days: ArrayLike | None = None,
        curve_interval_days: ArrayLike | None = None,
        curve_safety_stock: ArrayLike | None = None,
    ) -> None:
        fields: dict[str, Any] = _material_columns(
            demand_per_day=demand_per_day,
            order_cost=order_cost,
            holding_cost_per_year=holding_cost_per_year,
            safety_stock=safety_stock,
            group=group,
            shelf_life_days=shelf_life_days,
            space_per_unit=space_per_unit,
            min_order_quantity=min_order_quantity,
            max_order_quantity=max_order_quantity,
            min_interval_days=min_interval_days,
        )
        fields["capacity"] = _vector("capacity", capacity)
        fields["group"] = _group_indices(fields["group"], fields["capacity"].size)
        fields["horizon_days"] = _horizon(horizon_days)
        fields["curve_interval_days"], fields["curve_safety_stock"] = _curve(
            curve_interval_days, curve_safety_stock, fields["group"].size, fields["horizon_days"]
        )
        self.__dict__.update(fields)


def holding_cost(problem: Problem) -> Floats:
    """The cost of holding one unit for the whole horizon."""
    return problem.holding_cost_per_year * (problem.horizon_days / 365)


def safety_stock_at(problem: Problem, materials: Ints, interval_days: Floats) -> Floats:
    """The safety stock of each of `materials` when it is ordered at the given interval."""
    floor = problem.safety_stock[materials]
    knots, curve = problem.curve_interval_days, problem.curve_safety_stock
    if knots is None or curve is None:
        return floor
    right = knots.searchsorted(interval_days).clip(1, knots.size - 1)
    share = (interval_days - knots[right - 1]) / (knots[right] - knots[right - 1])
    level = (1 - share) * curve[materials, right - 1] + share * curve[materials, right]
    return np.where(problem.demand_per_day[materials] > 0, np.maximum(floor, level), floor)


def as_numbers(field: str, given: ArrayLike | None) -> NDArray[Any]:
    """`given` as an array, or a `ProblemError` for its first entry that is not a number."""
    if given is None and field not in _DEFAULTS:
        raise ProblemError(field, "is required")
    try:
        values = np.asarray(_DEFAULTS[field] if given is None else given)
    except ValueError:
        raise ProblemError(field, "has rows of different lengths") from None
    if isinstance(given, np.ma.MaskedArray):
        refuse(field, values, np.ma.getmaskarray(given), "masked, but must be a number")
    if values.dtype.kind in "fiu":
        return values
    numbers = np.empty(values.shape)
    for index, value in np.ndenumerate(np.asarray(given, dtype=object)):
        numbers[index] = _number(field, value, index)
    return numbers


def _number(field: str, value: Any, index: tuple[int, ...]) -> float:
    if value is None and field in _DEFAULTS:
        return _DEFAULTS[field]
    try:
        if not isinstance(value, str | bytes | bool):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ProblemError(field, f"is {value!r}, but must be a number", index)


def refuse(field: str, values: Floats, bad: Mask, rule: str) -> None:
    """Raise a `ProblemError` for the first entry that is `bad`, if there is one."""
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        raise ProblemError(field, f"is {values[index]:g}, {rule}", index)


def check_effort(effort: float) -> None:
    if as_numbers("effort", effort).ndim or not 0 <= effort <= 1e6:
        raise ProblemError("effort", f"is {effort!r}, but must be a number from 0 to a million")


def _check_range(field: str, values: Floats) -> None:
    if values.size == 0 or (values.min() >= 0 and values.max() <= LARGEST_VALUE):
        return
    refuse(field, values, np.isnan(values), "but must be a number")
    refuse(field, values, values < 0, "but must not be negative")
    if field not in _MAY_BE_INFINITE:
        refuse(field, values, values > LARGEST_VALUE, f"but must be at most {LARGEST_VALUE:g}")


def _frozen(field: str, values: NDArray[Any]) -> Floats:
    copy = values.astype(np.float64)
    _check_range(field, copy)
    copy += 0.0  # -0.0 would turn "no limit" into minus infinity when divided by
    copy.flags.writeable = False
    return copy


def _vector(field: str, given: ArrayLike) -> Floats:
    values = as_numbers(field, given)
    if values.ndim > 1:
        raise ProblemError(field, f"has shape {values.shape}, but must have one dimension")
    return _frozen(field, values.reshape(-1))


def _material_columns(**given: ArrayLike | None) -> dict[str, Floats]:
    columns = {field: as_numbers(field, values) for field, values in given.items()}
    first = next((field for field, values in columns.items() if values.ndim), "demand_per_day")
    count = len(columns[first]) if columns[first].ndim else 1
    table = np.empty((len(columns), count))
    for row, (field, values) in enumerate(columns.items()):
        if values.ndim > 1:
            raise ProblemError(field, f"has shape {values.shape}, but must have one dimension")
        if values.ndim and values.size != count:
            raise ProblemError(field, f"has {values.size} entries, but {first} has {count}")
        table[row] = values
    table += 0.0  # as in _frozen
    table.flags.writeable = False
    lowest, highest = table.min(1, initial=0).tolist(), table.max(1, initial=0).tolist()
    for row, field in enumerate(columns):
        if not (lowest[row] >= 0 and (highest[row] <= LARGEST_VALUE or field in _MAY_BE_INFINITE)):
            _check_range(field, table[row])
    return dict(zip(columns, table, strict=True))


def _group_indices(group: Floats, groups: int) -> Ints:
    indices = np.minimum(group, groups - 1).astype(np.intp)
    rule = f"but must be a whole number below {groups}, the length of capacity"
    refuse("group", group, indices != group, rule)
    indices.flags.writeable = False
    return indices


def _horizon(given: float) -> float:
    days = _number("horizon_days", given, ())
    if not 1 / LARGEST_VALUE <= days <= LARGEST_VALUE:
        raise ProblemError("horizon_days", f"is {days:g}, but must be positive and finite")
    return days


def _curve(
    interval_days: ArrayLike | None, stock: ArrayLike | None, materials: int, horizon_days: float
) -> tuple[Floats | None, Floats | None]:
    if interval_days is None and stock is None:
        return None, None
    if interval_days is None:
        raise ProblemError("curve_interval_days", "is required with curve_safety_stock")
    if stock is None:
        raise ProblemError("curve_safety_stock", "is required with curve_interval_days")
    knots = _vector("curve_interval_days", interval_days)
    falls = np.diff(knots, prepend=-1) <= 0
    refuse("curve_interval_days", knots, falls, "but must be above the knot before it")
    if knots.size < 2 or knots[0] != 0 or knots[-1] < horizon_days * (1 - 1e-9):
        complaint = f"must run from 0 to the horizon of {horizon_days:g} days"
        raise ProblemError("curve_interval_days", complaint)
    levels = as_numbers("curve_safety_stock", stock)
    if levels.shape != (materials, knots.size):
        complaint = f"has shape {levels.shape}, but needs {materials} rows of {knots.size} knots"
        raise ProblemError("curve_safety_stock", complaint)
    return knots, _frozen("curve_safety_stock", levels)
