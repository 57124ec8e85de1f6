"""Fits each item's lead time from its past orders."""

from yardplan.tasks.fit.lead_time.fitting import fit_lead_times, fit_sources
from yardplan.tasks.fit.lead_time.suppliers import source_lines

__all__ = ["fit_lead_times", "fit_sources", "source_lines"]
