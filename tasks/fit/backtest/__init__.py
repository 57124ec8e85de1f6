"""Replays a project's history: the risk that was promised against the risk that came true."""

from yardplan.tasks.fit.backtest.demand import replay_demand
from yardplan.tasks.fit.backtest.lead_times import replay_lead_times
from yardplan.tasks.fit.backtest.origins import Options
from yardplan.tasks.fit.backtest.scores import Replay

__all__ = ["Options", "Replay", "replay_demand", "replay_lead_times"]
