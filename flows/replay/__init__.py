"""Follows our own orders through a project's history, beside simpler rules. No Prefect here."""

from yardplan.flows.replay.comparison import Replay, replay
from yardplan.flows.replay.history import History
from yardplan.flows.replay.reading import replay_project

__all__ = ["History", "Replay", "replay", "replay_project"]
