"""Checks the plan against the inputs before anything is published. It uses no solver code."""

from yardplan.tasks.audit.checks import audit
from yardplan.tasks.audit.orders import audit_orders
from yardplan.tasks.audit.rules import AuditError

__all__ = ["AuditError", "audit", "audit_orders"]
