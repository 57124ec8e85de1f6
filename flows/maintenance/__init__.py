"""Looks after what a project has stored: backups, restores, rollbacks and retention."""
