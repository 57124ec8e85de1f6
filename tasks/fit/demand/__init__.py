"""Forecasts each item's demand, and models the errors of the forecast or plan in use."""

from yardplan.tasks.fit.demand.describe import fit_rows, histogram_rows
from yardplan.tasks.fit.demand.findings import demand_findings
from yardplan.tasks.fit.demand.fit import fit_demand

__all__ = ["demand_findings", "fit_demand", "fit_rows", "histogram_rows"]
