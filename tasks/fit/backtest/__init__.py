"""Replays a project's history: the risk that was promised against the risk that came true.

It tests the fitted quantiles alone: minimum stocks, purchase days and the limits on the safety
stock are no part of it. Master data and the setting aside of bad rows are today's, and use is
tested within its last four years.
"""

from yardplan.tasks.fit.backtest.demand import backtest_demand
from yardplan.tasks.fit.backtest.lead_times import backtest_lead_times
from yardplan.tasks.fit.backtest.origins import Options
from yardplan.tasks.fit.backtest.scores import Backtest

__all__ = ["Backtest", "Options", "backtest_demand", "backtest_lead_times"]
