"""Joins the stages' results, and the last published run, into the tables to publish."""

from yardplan.tasks.assemble.tables import assemble

__all__ = ["assemble"]
