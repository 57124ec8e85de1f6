"""Checks the arguments of a schedule problem, and gives each its full shape."""

from typing import Any

import numpy as np

from yardplan.solver.arrays import Floats, Mask
from yardplan.solver.problem import LARGEST_VALUE, ProblemError, as_numbers, refuse

# Quantities this close, as a share of their size, are the same: 2.1 is seven lots of 0.3.
NOISE = 1e-9

_BY_PERIOD = ("capacity", "can_receive")
_MATRICES = (
    *("demand", "scheduled_receipts", "safety_stock", "can_receive", "previous_receipts"),
    *("receipts", "start", "previous_suppliers", "start_suppliers", "suppliers"),
    *("can_deliver", "is_booked", "booked_space", "booked_value"),
    *("extra_holding_cost", "most_received"),
)
_FLAGS = ("can_receive", "can_deliver", "is_booked")
_MAY_BE_NEGATIVE = (
    *("capacity", "opening_stock", "scheduled_receipts", "safety_stock", "share_owed"),
    *("previous_suppliers", "start_suppliers", "suppliers", "last_period", "extra_holding_cost"),
)
_MAY_BE_INFINITE = (
    *("capacity", "max_quantity", "shelf_life", "load_capacity", "last_period", "most_received"),
)
_PERIODS = ("min_interval", "shelf_life", "firm_periods", "first_period", "last_period")
_POSITIONS = ("material", "supplier", "yard", "previous_suppliers", "start_suppliers", "suppliers")


def checked(field: str, given: Any, shape: tuple[int, ...], row: str = "material") -> Any:
    """A read-only copy of an argument at its full shape, or a `ProblemError`."""
    is_by_period = field in _BY_PERIOD and row == "material"
    is_matrix = field in _MATRICES or row == "yard"
    count, each = (shape[1], "period") if is_by_period else (shape[0], row)
    values = in_range(field, given)
    if values.shape not in ((), (count,), shape if is_matrix else ()):
        of = " of demand" * (row == "material")
        also = f", or have the shape {shape}{of}" if is_matrix else ""
        raise ProblemError(
            field,
            f"has shape {values.shape}, but must be one value, or one for each {each} ({count})"
            + also,
        )
    kind = bool if field in _FLAGS else np.int32 if field in _POSITIONS else float
    full = np.empty(shape if is_matrix else count, kind)
    full[...] = values[:, None] if is_matrix and values.ndim == 1 and not is_by_period else values
    full.flags.writeable = False
    return full


def in_range(field: str, given: Any) -> Any:
    """`given` as an array of any shape, or a `ProblemError`."""
    if given is None:
        raise ProblemError(field, "is required")
    if field in _FLAGS:
        return _flags(field, given)
    values = as_numbers(field, given)
    largest = 1e9 if field in _POSITIONS else LARGEST_VALUE
    lowest = -largest if field in _MAY_BE_NEGATIVE else 0
    highest = np.inf if field in _MAY_BE_INFINITE else 1 if field == "share" else largest
    if values.size == 0:
        return values
    least, most = (values.min(), values.max()) if values.ndim else (values.item(),) * 2
    if not lowest <= float(least) <= float(most) <= highest:
        values = values.astype(float)
        refuse(field, values, np.isnan(values), "but must be a number")
        refuse(field, values, values > highest, f"but must be at most {highest:g}")
        refuse(field, values, values < lowest, f"but must be at least {lowest:g}")
    if field in _PERIODS + _POSITIONS and values.dtype.kind == "f" and (values.ndim or least != 0):
        whole = "but must be a whole number" + " of periods" * (field in _PERIODS)
        refuse(field, values, values != np.floor(values), whole)
    return values


def in_whole_multiples(least: Floats, most: Floats, multiple: Floats) -> tuple[Floats, Floats]:
    """The limits of an order, moved inwards to the multiple where there is one."""
    has_multiple = multiple > 0
    if not has_multiple.any():
        return least, most
    step = np.where(has_multiple, multiple, 1.0)
    smallest, largest = np.ceil(least / step - NOISE) * step, np.floor(most / step + NOISE) * step
    return np.where(has_multiple, smallest, least), np.where(has_multiple, largest, most)


def _flags(field: str, given: Any) -> Mask:
    try:
        if (flags := np.asarray(given)).dtype == bool:
            return flags
    except ValueError:
        pass
    values = as_numbers(field, given)
    refuse(field, values, (values != 0) & (values != 1), "but must be true or false")
    return np.asarray(values == 1)
