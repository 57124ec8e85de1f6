"""Finds the feeds that have stopped: inputs older than allowed, or far older than usual."""

from yardplan.tasks.freshness.ages import InputAge, input_ages

__all__ = ["InputAge", "input_ages"]
