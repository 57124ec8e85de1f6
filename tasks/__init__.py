"""The stages: plain functions from tables to tables. No stage imports another."""
