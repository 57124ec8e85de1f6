"""Dated orders in networks: their cost beside a MIP of the whole, and their time at scale."""
