"""Netting: what must still be ordered, and when, once stock and open orders are used up."""
