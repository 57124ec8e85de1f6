"""The buyer's decisions: which of them count, and whether the ERP system shows them yet."""

from yardplan.tasks.validate.decisions.states import with_decisions

__all__ = ["with_decisions"]
