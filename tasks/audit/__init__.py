"""Checks the plan against the inputs before anything is published. It uses no solver code."""

from yardplan.tasks.audit.checks import audit

__all__ = ["audit"]
