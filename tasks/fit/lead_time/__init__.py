"""Fits each item's lead time from its past orders.

`orders`, `suppliers`, `due_days` and `forgotten` decide what each order shows, and for whom.
`history` then fits level and spread (`moments`), with older orders counting less (`drift`) and
short histories drawn towards their peers (`pooling`), and corrects the quantiles by the project's
past errors (`predictive`). `fallback` serves the items whose orders show no lead time.
"""

from yardplan.tasks.fit.lead_time.fitting import fit_lead_times, fit_sources
from yardplan.tasks.fit.lead_time.suppliers import source_lines

__all__ = ["fit_lead_times", "fit_sources", "source_lines"]
