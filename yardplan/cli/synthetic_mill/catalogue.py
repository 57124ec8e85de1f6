"""The materials, suppliers and yards of a made-up integrated steel mill, and of its port."""

from typing import NamedTuple

WORKS, PORT = "Works", "Port"


class Supplier(NamedTuple):
    supplier_id: str
    name: str
    median_lead_time_days: float
    # Standard deviation of the lead time's logarithm.
    lead_time_spread: float
    order_cost: float
    # Days to get a first emergency lot from elsewhere.
    emergency_purchase_days: float
    smallest_lot_t: float
    largest_lot_t: float | None
    lot_multiple_t: float


class Material(NamedTuple):
    material_id: str
    name: str
    yard_group: str
    supplier: Supplier
    tonnes_per_year: float
    price_per_t: float
    shelf_life_days: float | None = None

    @property
    def bought_at(self) -> str:
        """The largest vessels cannot reach the works."""
        return PORT if self.supplier is _FAR_SEA else WORKS


_NEAR_SEA = Supplier("SEA-NEAR", "Near Sea Ores", 22, 0.16, 190_000, 4, 20_000, 210_000, 1000)
_FAR_SEA = Supplier("SEA-FAR", "Far Sea Mining", 46, 0.14, 260_000, 5, 20_000, 300_000, 1000)
_COASTAL = Supplier("COASTAL", "Coastal Minerals", 12, 0.22, 55_000, 3, 5000, 70_000, 500)
_COAL_SEA = Supplier("SEA-COAL", "Seaborne Coal", 30, 0.20, 210_000, 5, 10_000, 160_000, 1000)
_RAIL = Supplier("RAIL", "Inland Rail Supply", 7, 0.28, 24_000, 3, 2000, 60_000, 500)
_QUARRY = Supplier("QUARRY", "Hillside Quarry", 5, 0.25, 6000, 3, 500, None, 100)
_SMELTER = Supplier("SMELTER", "Valley Smelter", 18, 0.25, 9000, 7, 25, None, 25)
_TRADER = Supplier("TRADER", "Alloy Traders", 40, 0.28, 6000, 10, 5, None, 1)

MATERIALS = (
    Material("ORE-01", "Sinter fines 62% Fe", "ORE", _NEAR_SEA, 4_200_000, 104),
    Material("ORE-02", "Sinter fines 58% Fe", "ORE", _NEAR_SEA, 2_300_000, 88),
    Material("ORE-03", "High-grade fines 65% Fe", "ORE", _FAR_SEA, 2_900_000, 121),
    Material("ORE-04", "Low-alumina fines", "ORE", _FAR_SEA, 1_400_000, 112),
    Material("ORE-05", "Pisolite fines", "ORE", _NEAR_SEA, 1_250_000, 92),
    Material("ORE-06", "Magnetite concentrate", "ORE", _COASTAL, 900_000, 128),
    Material("ORE-07", "Pellet feed", "ORE", _FAR_SEA, 650_000, 126),
    Material("ORE-08", "Lump ore 63% Fe", "LUMP", _NEAR_SEA, 1_900_000, 119),
    Material("ORE-09", "Lump ore, low phosphorus", "LUMP", _FAR_SEA, 700_000, 127),
    Material("ORE-10", "Acid pellets", "LUMP", _FAR_SEA, 1_000_000, 152),
    Material("ORE-11", "Fluxed pellets", "LUMP", _COASTAL, 680_000, 158),
    Material("ORE-12", "Titaniferous lump", "LUMP", _COASTAL, 120_000, 140),
    Material("COAL-01", "Premium hard coking coal", "COAL", _COAL_SEA, 1_750_000, 245, 120),
    Material("COAL-02", "Mid-volatile coking coal", "COAL", _COAL_SEA, 1_300_000, 222, 120),
    Material("COAL-03", "High-fluidity coking coal", "COAL", _COAL_SEA, 700_000, 230, 90),
    Material("COAL-04", "Semi-soft coking coal", "COAL", _COAL_SEA, 850_000, 158, 90),
    Material("COAL-05", "Inland coking coal", "COAL", _RAIL, 900_000, 190, 120),
    Material("COAL-06", "Low-volatile injection coal", "COAL", _COAL_SEA, 1_150_000, 165, 150),
    Material("COAL-07", "High-volatile injection coal", "COAL", _RAIL, 600_000, 132, 60),
    Material("COAL-08", "Sinter anthracite", "COAL", _RAIL, 380_000, 148),
    Material("COAL-09", "Purchased coke", "COAL", _COASTAL, 260_000, 310),
    Material("COAL-10", "Coke breeze", "COAL", _RAIL, 210_000, 120),
    Material("FLUX-01", "Limestone fines", "FLUX", _QUARRY, 1_350_000, 16),
    Material("FLUX-02", "Limestone lump", "FLUX", _QUARRY, 820_000, 21),
    Material("FLUX-03", "Dolomite fines", "FLUX", _QUARRY, 540_000, 19),
    Material("FLUX-04", "Dolomite lump", "FLUX", _QUARRY, 310_000, 24),
    Material("FLUX-05", "Quicklime", "FLUX", _QUARRY, 290_000, 95, 12),
    Material("FLUX-06", "Olivine", "FLUX", _COASTAL, 150_000, 48),
    Material("FLUX-07", "Quartzite", "FLUX", _QUARRY, 95_000, 27),
    Material("FLUX-08", "Fluorspar", "FLUX", _SMELTER, 14_000, 390),
    Material("ALLOY-01", "High-carbon ferromanganese", "ALLOY", _SMELTER, 52_000, 1050),
    Material("ALLOY-02", "Silicomanganese", "ALLOY", _SMELTER, 61_000, 980),
    Material("ALLOY-03", "Ferrosilicon 75%", "ALLOY", _SMELTER, 27_000, 1320),
    Material("ALLOY-04", "Aluminium ingot", "ALLOY", _SMELTER, 24_000, 2500),
    Material("ALLOY-05", "High-carbon ferrochrome", "ALLOY", _TRADER, 9500, 1650),
    Material("ALLOY-06", "Ferroniobium", "ALLOY", _TRADER, 1700, 31_000),
    Material("ALLOY-07", "Ferrotitanium", "ALLOY", _TRADER, 3100, 5200),
    Material("ALLOY-08", "Ferrovanadium", "ALLOY", _TRADER, 420, 24_000),
    Material("ALLOY-09", "Ferromolybdenum", "ALLOY", _TRADER, 300, 33_000),
    Material("ALLOY-10", "Calcium-silicon cored wire", "ALLOY", _SMELTER, 4200, 2100, 180),
)

# Trains from the port to the works: their days under way, and the cost of a booking.
RAIL_DAYS, RAIL_ORDER_COST = 2, 4000
TRAINLOAD_T, LARGEST_BOOKING_T = 5000, 30_000
# The one intermediate that is stocked, and so has orders to make it.
SINTER_ID, SINTER_DAYS, SINTER_ORDER_COST, SINTER_COST_PER_T = "SINTER", 1, 100, 125

# By overseas supplier: what a vessel costs, and the tonnes that it holds. Materials may share one.
VESSELS = {
    "SEA-NEAR": (120_000, 300_000),
    "SEA-FAR": (180_000, 400_000),
    "SEA-COAL": (140_000, 180_000),
}
# Material, supplier, price, the tonnes from which it holds, lead time and share: a second source
# under contract, and a price break.
OFFERS = (
    ("ALLOY-05", "SMELTER", 1690, None, 18, 0.3),
    ("ALLOY-03", "SMELTER", 1320, None, None, None),
    ("ALLOY-03", "SMELTER", 1300, 1500, None, None),
)

# Used for a few steel grades only, so on some days and not on others. They are in no recipe,
# and have a demand plan of their own.
CAMPAIGN_MATERIALS = ("ALLOY-08", "ALLOY-09")

# Yard, group, site and tonnes. The fines and coal yards are too small for the cheapest plan.
YARDS = (
    ("Port yard", "QUAY", PORT, 1_100_000),
    ("Rail bunkers", "RAIL", WORKS, 400_000),
    ("Ore bed A", "ORE", WORKS, 400_000),
    ("Ore bed B", "ORE", WORKS, 310_000),
    ("Sinter yard", "SINTER", WORKS, 950_000),
    ("Lump yard north", "LUMP", WORKS, 280_000),
    ("Lump yard south", "LUMP", WORKS, 220_000),
    ("Coal yard 1", "COAL", WORKS, 270_000),
    ("Coal yard 2", "COAL", WORKS, 230_000),
    ("Coal shed", "COAL", WORKS, 100_000),
    ("Flux yard", "FLUX", WORKS, 260_000),
    ("Flux bunkers", "FLUX", WORKS, 60_000),
    ("Alloy store", "ALLOY", WORKS, 16_000),
)

# Tonnes a year. Only the steel is in the production plan; the rest follows through the recipes.
OUTPUT_T = {"STEEL": 11_000_000, "HOT-METAL": 10_200_000, "SINTER": 15_500_000, "COKE": 4_100_000}
# Product, and an intermediate that it uses up.
STAGES = (("STEEL", "HOT-METAL"), ("HOT-METAL", "SINTER"), ("HOT-METAL", "COKE"))


def product_of(material: Material) -> str:
    """What the material goes into."""
    if material.yard_group == "ALLOY" or material.name in ("Quicklime", "Fluorspar"):
        return "STEEL"
    if "coking" in material.name:
        return "COKE"
    is_fine = any(word in material.name for word in ("fines", "anthracite", "breeze"))
    return "SINTER" if material.yard_group == "ORE" or is_fine else "HOT-METAL"
