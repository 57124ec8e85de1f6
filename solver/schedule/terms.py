"""Who offers each material at what price, and what each supplier asks of a delivery."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from yardplan.solver.arrays import Floats, Ints, Mask
from yardplan.solver.problem import refuse
from yardplan.solver.schedule.arguments import checked, in_range


@dataclass(frozen=True, eq=False, init=False)
class Offers:
    """A price list. Each argument has one entry a row, or one number for all.

    A row holds for a line of at least `min_quantity` that arrives from `first_period` to
    `last_period`. So the first period is the lead time, and several rows of one material and
    supplier are price breaks or dated prices. A line pays the cheapest row that holds.

    - `material`, `supplier`: a row of `demand`, and a position in `Suppliers`.
    - `multiple`: it replaces the material's own.
    - `share`: the least part of the material that this supplier gets, to within one order.
    - `share_owed`: the quantity by which past orders lag behind that share. It only decides whose
      turn comes first.

    The last three must be the same in all rows of a material and supplier.

    >>> Offers(material=0, supplier=0, unit_price=[8, 7], min_quantity=[0, 500]).material.tolist()
    [0, 0]
    """

    material: Ints
    supplier: Ints
    unit_price: Floats
    min_quantity: Floats
    multiple: Floats
    first_period: Floats
    last_period: Floats
    share: Floats
    share_owed: Floats

    def __init__(
        self,
        material: ArrayLike,
        supplier: ArrayLike,
        unit_price: ArrayLike = 0.0,
        *,
        min_quantity: ArrayLike = 0.0,
        multiple: ArrayLike = 0.0,
        first_period: ArrayLike = 0.0,
        last_period: ArrayLike = np.inf,
        share: ArrayLike = 0.0,
        share_owed: ArrayLike = 0.0,
    ) -> None:
        given = _arrays(locals())
        shape = (_length(given), 0)
        self.__dict__.update({name: checked(name, given[name], shape, "offer") for name in given})


@dataclass(frozen=True, eq=False, init=False)
class Suppliers:
    """The terms of a delivery, which is all that one supplier brings in one period.

    Each argument has one entry a supplier, or one number for all. Those marked * may also be a
    matrix with a column for each period.

    - `delivery_cost`, `load_capacity`: the cost of a load, and the space that it holds.
    - `min_order_value`: the least that the new lines of a delivery must be worth.
    - `can_deliver`*: the supplier's delivery days.
    - `is_booked`*, `booked_space`*: a delivery that comes anyway, so that its loads are paid for.
    - `booked_value`*: what counts towards its minimum value.
    """

    delivery_cost: Floats
    load_capacity: Floats
    min_order_value: Floats
    can_deliver: Mask
    is_booked: Mask
    booked_space: Floats
    booked_value: Floats

    def __init__(
        self,
        delivery_cost: ArrayLike = 0.0,
        *,
        load_capacity: ArrayLike = np.inf,
        min_order_value: ArrayLike = 0.0,
        can_deliver: ArrayLike = True,
        is_booked: ArrayLike = False,
        booked_space: ArrayLike = 0.0,
        booked_value: ArrayLike = 0.0,
    ) -> None:
        self.__dict__.update(_arrays(locals()))
        refuse("load_capacity", self.load_capacity, self.load_capacity == 0, "but must be above 0")

    def at_full_shape(self, offers: Offers, periods: int) -> "Suppliers":
        """With an entry for each supplier and, where that is allowed, each period."""
        count = _length(vars(self), otherwise=int(offers.supplier.max(initial=-1)) + 1)
        rule = f"but there are only {count} suppliers"
        refuse("supplier", offers.supplier.astype(float), offers.supplier >= count, rule)
        shape = count, periods
        return Suppliers(**{n: checked(n, own, shape, "supplier") for n, own in vars(self).items()})


def _arrays(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: in_range(name, value) for name, value in arguments.items() if name != "self"}


def _length(arrays: dict[str, Any], otherwise: int = 1) -> int:
    return next((len(values) for values in arrays.values() if values.ndim), otherwise)
