"""Fits each material's demand, and predicts it over any window."""

from yardplan.tasks.estimate.demand.buffers import estimate_demand
from yardplan.tasks.estimate.demand.fit import demand_levels

__all__ = ["demand_levels", "estimate_demand"]
