"""Whether a material is bought, transferred or made at a site, and so where it is needed too."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from yardplan.tasks.validate.network.lanes import Lane, Lanes

# A material or a product, and its site if that is known.
Place = tuple[str, str | None]


@dataclass
class Routes:
    lanes: Lanes = field(default_factory=Lanes)
    # By product and the site of its rows, if they name one.
    parts: dict[str, dict[str | None, set[str]]] = field(default_factory=dict)
    # By row of materials: `buy`, `make` or nothing.
    procurement: dict[Place, str | None] = field(default_factory=dict)
    usual_procurement: str | None = None

    def add_recipes(self, rows: Iterable[tuple[str, str | None, str]]) -> None:
        for product_id, site_id, part_id in rows:
            self.parts.setdefault(product_id, defaultdict(set))[site_id].add(part_id)

    def parts_at(self, product_id: str, site_id: str | None) -> set[str]:
        by_site = self.parts.get(product_id, {})
        holding = (None, site_id) if site_id else by_site
        return {part for one in holding for part in by_site.get(one, ())}

    def supply(self, material_id: str, site_id: str | None) -> tuple[str, Lane | None]:
        """The kind of its orders, and for a transfer the lane."""
        is_own_row = site_id is not None and (material_id, site_id) in self.procurement
        stated = self.procurement.get((material_id, site_id if is_own_row else None))
        stated = stated or self.usual_procurement
        has_recipe = bool(self.parts_at(material_id, site_id))
        is_made = stated == "make" if stated else has_recipe
        lane = next((one for one in self.lanes.into(material_id, site_id) if one.is_supply), None)
        # `make` for all sites says less than recipes that hold only at others.
        is_made_here = is_made and (has_recipe or is_own_row or material_id not in self.parts)
        if lane and (lane.material_id or not is_made_here):
            return "transfer", lane
        return "make" if is_made else "buy", None

    def drawn_on(self, places: Iterable[Place], *, of_output: Iterable[Place] = ()) -> set[Place]:
        """All that these draw on, on any level. Planned output is made, whatever else is said."""
        found = {(part, site) for one, site in of_output for part in self.parts_at(one, site)}
        pending = [*places, *found]
        while pending:
            material_id, site_id = pending.pop()
            kind, lane = self.supply(material_id, site_id)
            givers: set[Place] = {(material_id, lane.from_site_id)} if lane else set()
            if kind == "make":
                givers = {(part, site_id) for part in self.parts_at(material_id, site_id)}
            pending += givers - found
            found |= givers
        return found
