"""`yardplan.plan` and `yardplan.replay`: the commands' stages, on DataFrames."""

from yardplan.api.functions import plan, replay
from yardplan.api.results import PlanResult, ReplayResult

__all__ = ["PlanResult", "ReplayResult", "plan", "replay"]
