"""Random synthetic projects, each with several small networks of lanes and recipes."""

from collections import defaultdict

import numpy as np

from tests.builders import AS_OF
from tests.network.rows import day
from tests.projects import write_project

SITES = ["Port", "Works", "North", "South"]
# Each is left out of a project unless it is named.
FEATURES = (
    *("lot_rules", "yards", "shelf_life", "no_counts", "open_orders", "decisions", "suppliers"),
    *("surplus", "history", "calendar", "reviews", "lost", "policy", "stored", "managed"),
)
HORIZON_DAYS = 70
_SETTINGS = {
    "calendar": ("calendar", 'working_days = ["mon", "tue", "wed", "thu", "fri"]'),
    "reviews": ("plan", f"review_days = 7\nreview_on = {day(3)}"),
    "lost": ("safety", 'unmet_demand = "lost"'),
    "stored": ("safety", 'early_arrivals = "stored"'),
    "policy": ("orders", 'method = "policy"'),
}


class RandomNetworks:
    """`tables` has the rows of the input files."""

    def __init__(self, seed, features=(), count=6):
        self.rng, self.features, self.tables = (
            np.random.default_rng(seed),
            features,
            defaultdict(list),
        )
        self.room = defaultdict(float)
        for number in range(count):
            self.flow, self.kinds = defaultdict(float), {}
            (self._add_recipes if number % 2 else self._add_lanes)(f"M{number}")
            for (material_id, site_id), kind in self.kinds.items():
                self._add_item({"material_id": material_id, "site_id": site_id}, kind)
        for (site_id, yard_id), room in self.room.items():
            capacity = round(room * self.rng.uniform(5, 25)) + 1
            self.tables["yards"].append(
                {"site_id": site_id, "yard_id": yard_id, "capacity": capacity}
            )
        if "suppliers" in features:
            self.tables["suppliers"] = [
                {"supplier_id": "V0", "delivery_cost": 150, "load_capacity": 2000},
                {"supplier_id": "V1", "min_order_value": 500, "delivery_days": "tue,fri"},
            ]

    def write(self, folder):
        sections = defaultdict(list, plan=[f"horizon_days = {HORIZON_DAYS}"])
        sections["simulation"].append("cycles = 256")
        for section, line in (_SETTINGS[name] for name in self.features if name in _SETTINGS):
            sections[section].append(line)
        settings = "\n".join("\n".join([f"[{name}]", *rows]) for name, rows in sections.items())
        return write_project(folder, settings, **self.tables)

    def _has(self, feature, chance=0.3):
        return self.rng.random() < chance and feature in self.features

    def _add_lanes(self, material_id):
        """A tree of sites, whose leaves and some other sites use the material."""
        sites = [str(site) for site in self.rng.permutation(SITES)[: self.rng.integers(2, 5)]]
        for position in range(len(sites) - 1, 0, -1):
            item, sender = (material_id, sites[position]), sites[self.rng.integers(position)]
            if not self.flow[item] or self.rng.random() < 0.3:
                self._add_use(item)
            self._add_lane(item, sender, "surplus" if self._has("surplus", 0.4) else "supply")
        if self.rng.random() < 0.3:
            self._add_use((material_id, sites[0]))
        self.kinds[material_id, sites[0]] = "buy"

    def _add_lane(self, item, sender, kind="supply"):
        lane = {"material_id": item[0], "site_id": item[1], "from_site_id": sender, "kind": kind}
        terms = {"lead_time_days": self.rng.integers(0, 5), "order_cost": self.rng.integers(1, 40)}
        self.tables["lanes"].append(lane | terms)
        self.kinds[item] = "transfer" if kind == "supply" else "buy"
        self.flow[item[0], sender] += self.flow[item] * (kind == "supply")

    def _add_recipes(self, name):
        """Each part goes into one or two earlier materials, so there are diamonds."""
        items = [(f"{name}-{part}", "Works") for part in range(self.rng.integers(2, 6))]
        if self.rng.random() < 0.3:
            self._add_use((items[0][0], "North"))
            self._add_lane((items[0][0], "North"), "Works")
        self._add_use(items[0])
        for position, item in enumerate(items[1:], start=1):
            self.kinds[item] = "buy"
            for product in (items[one] for one in sorted(set(self.rng.integers(0, position, 2)))):
                rate, change = self.rng.choice([0.5, 1, 2, 3]), self.rng.integers(10, 50)
                row = {"product_id": product[0], "material_id": item[0], "site_id": "Works"}
                versions = [{"quantity_per_unit": rate}]
                if self.rng.random() < 0.25:
                    versions[0]["valid_to"] = day(change)
                    versions.append({"quantity_per_unit": 2 * rate, "valid_from": day(change + 1)})
                self.tables["recipes"] += [row | version for version in versions]
                self.kinds[product] = "make"
                self.flow[item] += rate * self.flow[product]
        if self.rng.random() < 0.4:
            self._add_lane(items[-1], "Port")
            self.kinds[items[-1][0], "Port"] = "buy"

    def _add_use(self, item):
        key, per_day = {"material_id": item[0], "site_id": item[1]}, self.rng.integers(2, 30)
        self.flow[item] += per_day
        share_of_weeks = self.rng.choice([1, 1, 0.4])
        for week in range(-26 if self._has("history", 0.8) else 0, 30):
            is_used = self.rng.random() < share_of_weeks
            quantity = round(7 * per_day * self.rng.uniform(0.6, 1.4) * is_used / share_of_weeks)
            period = {"period_start": day(7 * week), "period_end": day(7 * week + 6)}
            table = "consumption" if week < 0 else "demand_plan"
            self.tables[table].append(key | period | {"quantity": quantity})

    def _add_item(self, key, kind):
        rng, per_day = self.rng, max(self.flow[tuple(key.values())], 1)
        row = key | {"unit_cost": rng.integers(5, 60), "order_cost": rng.integers(5, 120)}
        row |= {"lead_time_days": rng.integers(0, 9), "unit": "t"}
        if "history" not in self.features or rng.random() < 0.2:
            row["safety_stock"] = round(per_day * rng.choice([0, 1, 3]))
        limits = {
            "min_order_quantity": ("lot_rules", 10 * round(per_day * rng.uniform(0.3, 1) + 1)),
            "order_multiple": ("lot_rules", rng.choice([1, 5, 10])),
            "max_order_quantity": ("lot_rules", 10 * round(per_day * rng.uniform(1, 2) + 1)),
            "min_interval_days": ("lot_rules", rng.integers(2, 8)),
            "shelf_life_days": ("shelf_life", rng.integers(8, 40)),
        }
        row |= {name: value for name, (feature, value) in limits.items() if self._has(feature)}
        if self._has("yards", 0.7):
            row["yard_group"] = f"Y{rng.integers(2)}"
            self.room[key["site_id"], row["yard_group"]] += per_day
        if kind == "buy" and self._has("suppliers", 0.8):
            row["supplier_id"] = f"V{rng.integers(2)}"
        if kind == "buy" and self._has("managed"):
            row |= {"managed_by": "supplier", "supplier_id": "V2"}
        self.tables["materials"].append(row)
        self._add_position(key, per_day)

    def _add_position(self, key, per_day):
        rng = self.rng

        def order():
            quantity = round(per_day * rng.uniform(2, 9))
            return key | {"quantity": quantity, "due_on": day(rng.integers(1, 25))}

        if not self._has("no_counts"):
            days = 150 if self._has("surplus", 0.25) else rng.choice([0, 4, 10, 20])
            self.tables["stock"].append(
                key | {"counted_on": AS_OF, "quantity": round(per_day * days)}
            )
        if self._has("open_orders"):
            lanes = [one for one in self.tables["lanes"] if key.items() <= one.items()]
            line = {"order_id": len(self.tables["open_orders"])}
            line["from_site_id"] = lanes[0]["from_site_id"] if lanes else ""
            self.tables["open_orders"].append(order() | line)
        if self._has("decisions", 0.2):
            decision = str(rng.choice(["fixed", "placed", "refused"]))
            row = key | {"until": day(rng.integers(2, 15))} if decision == "refused" else order()
            self.tables["decisions"].append(row | {"decision": decision, "decided_on": AS_OF})
