"""Looks after what a project has stored: backups, rollbacks and retention."""
