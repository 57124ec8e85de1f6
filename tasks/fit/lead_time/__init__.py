"""Fits each item's lead time from its past orders."""

from yardplan.tasks.fit.lead_time.fitting import fit_lead_times

__all__ = ["fit_lead_times"]
