"""Fits each material's demand, and predicts it over any window."""

from yardplan.tasks.fit.demand.buffers import estimate_demand
from yardplan.tasks.fit.demand.fit import demand_levels

__all__ = ["demand_levels", "estimate_demand"]
