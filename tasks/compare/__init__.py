"""Joins the stages' results, and the last published run, into the tables to publish."""

from yardplan.tasks.compare.tables import compare

__all__ = ["compare"]
