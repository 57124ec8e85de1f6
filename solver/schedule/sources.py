"""A problem's offers by source, which is one material from one supplier, and what they charge."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from yardplan.solver.arrays import Floats, Ints, Mask, spread
from yardplan.solver.problem import refuse
from yardplan.solver.schedule.arguments import NOISE, in_whole_multiples
from yardplan.solver.schedule.terms import Offers, Suppliers

if TYPE_CHECKING:
    from yardplan.solver.schedule.problem import ScheduleProblem


class Bill(NamedTuple):
    """What a schedule pays its suppliers beyond the lowest prices."""

    # By material and period.
    orders: Ints
    # By supplier and period.
    loads: Ints
    missing_value: Floats
    # By source.
    missing_share: Floats
    cost: float


class Sources:
    """Sources are sorted by material, and their rows by price. Supplier -1 has no terms."""

    def __init__(self, problem: "ScheduleProblem", offers: Offers, suppliers: Suppliers) -> None:
        (count, periods), self.suppliers = problem.demand.shape, suppliers
        rule = f"but there are only {count} materials"
        refuse("material", offers.material.astype(float), offers.material >= count, rule)
        without_offer = np.setdiff1d(np.arange(count), offers.material)
        blanks = {"material": without_offer, "supplier": -1, "last_period": np.inf}
        rows = {
            name: np.append(values, np.full(len(without_offer), blanks.get(name, 0)))
            for name, values in vars(offers).items()
        }
        ranking = "min_quantity", "unit_price", "supplier", "material"
        order = np.lexsort([rows[name] for name in ranking])
        rows = {name: values[order] for name, values in rows.items()}
        self._keys, first_row, source = np.unique(
            self._key(rows["material"], rows["supplier"]), return_index=True, return_inverse=True
        )
        # By row of `offers`.
        self.source_of_offer = source[order.argsort()][: len(offers.material)]
        for name in ("multiple", "share", "share_owed"):
            given = getattr(offers, name)
            differs = given != rows[name][first_row][self.source_of_offer]
            refuse(name, given, differs, "but another row of its material and supplier differs")

        # By source.
        self.first_row = np.append(first_row, len(source))
        self.material, self.supplier = rows["material"][first_row], rows["supplier"][first_row]
        self.share, self.share_owed = rows["share"][first_row], rows["share_owed"][first_row]
        multiple = rows["multiple"][first_row]
        self.multiple = np.where(multiple > 0, multiple, problem.multiple[self.material])
        # By row.
        material, self.source, self.price = rows["material"], source, rows["unit_price"]
        least = np.maximum(rows["min_quantity"], problem.min_quantity[material])
        least = np.maximum(least, self.multiple[source])
        self.smallest, largest = in_whole_multiples(
            least, problem.max_quantity[material], self.multiple[source]
        )
        self.largest = largest[first_row]
        self.first_period = rows["first_period"].clip(0, periods).astype(np.intp)
        last_period = np.where(self.smallest <= largest, rows["last_period"], -1)
        self.last_period = last_period.clip(-1, periods - 1).astype(np.intp)

        # By material.
        self.first_source = self.material.searchsorted(np.arange(count + 1))
        starts = self.first_source[:-1]
        self.lowest_price = np.minimum.reduceat(self.price, first_row[starts])
        self.smallest_line = np.minimum.reduceat(self.smallest, first_row[starts])
        finest = np.minimum.reduceat(self.multiple, starts)
        times = self.multiple / np.maximum(finest[self.material], 1e-100)
        is_whole = np.abs(times - times.round()) <= 1e-12 * times
        self.common_multiple = finest * np.logical_and.reduceat(is_whole, starts)
        total_share = np.add.reduceat(self.share, starts)[offers.material]
        refuse("share", offers.share, total_share > 1 + 1e-6, "but its material's add up to over 1")

    def _key(self, material: Ints, supplier: Ints) -> Ints:
        return material.astype(np.intp) * (len(self.suppliers.delivery_cost) + 1) + supplier + 1

    def find(self, material: Ints, supplier: Ints) -> Ints:
        """The source of each pair, or -1."""
        keys = self._key(material, supplier)
        place = self._keys.searchsorted(keys).clip(max=len(self._keys) - 1)
        return np.where((self._keys[place] == keys) & (self.material[place] == material), place, -1)

    def is_offered(self) -> Mask:
        """By material and period: whether a row holds on a day on which its supplier delivers."""
        can_deliver = self.suppliers.can_deliver
        period = np.arange(can_deliver.shape[1])
        holds = (self.first_period[:, None] <= period) & (period <= self.last_period[:, None])
        holds &= np.vstack([can_deliver, period >= 0])[self.supplier[self.source]]
        return np.logical_or.reduceat(holds, self.first_row[self.first_source[:-1]])

    def bill(self, receipts: Floats, suppliers: Ints, space_per_unit: Floats) -> Bill:
        """Of any schedule. Its cost is infinite if no row holds for one of its lines."""
        material, period = receipts.nonzero()
        quantity, supplier = receipts[material, period], suppliers[material, period]
        source = self.find(material, supplier)
        orders = np.zeros(receipts.shape, np.intp)
        counts = np.ceil(quantity / np.maximum(self.largest[source], 1e-100) * (1 - NOISE))
        orders[material, period] = counts = counts.clip(1, 1e18)
        line, rank = spread(np.diff(self.first_row)[source] * (source >= 0))
        row = self.first_row[source[line]] + rank
        holds = (self.first_period[row] <= period[line]) & (period[line] <= self.last_period[row])
        holds &= quantity[line] >= counts[line] * self.smallest[row] * (1 - NOISE)
        price = np.full(len(quantity), np.inf)
        np.minimum.at(price, line[holds], self.price[row[holds]])

        terms, (count, periods) = self.suppliers, self.suppliers.can_deliver.shape
        delivery = ((supplier + 1) * periods + period) * (source >= 0)
        lines, space, value = (
            np.bincount(delivery, weights, (count + 1) * periods)[periods:].reshape(count, periods)
            for weights in (None, space_per_unit[material] * quantity, price * quantity)
        )
        loads = (self.loads(terms.booked_space + space) - self.booked_loads()) * (lines > 0)
        least = terms.min_order_value[:, None]
        missing_value = least - terms.booked_value - value
        bought = np.bincount(source[source >= 0], quantity[source >= 0], len(self.material))
        owed = self.share * receipts.sum(axis=1)[self.material]
        premium = (price - self.lowest_price[material]) @ quantity
        return Bill(
            orders,
            loads,
            missing_value=np.where((lines > 0) & (missing_value > NOISE * least), missing_value, 0),
            missing_share=np.where(bought < owed * (1 - NOISE), owed - bought, 0.0),
            cost=float(premium + terms.delivery_cost @ loads.sum(axis=1)),
        )

    def loads(self, space: Floats) -> Ints:
        """By supplier and period: those of a delivery that takes this space."""
        loads = np.ceil(space / self.suppliers.load_capacity[:, None] - NOISE)
        return np.asarray(loads.clip(1, 1e18), np.intp)

    def booked_loads(self) -> Ints:
        return self.loads(self.suppliers.booked_space) * self.suppliers.is_booked
