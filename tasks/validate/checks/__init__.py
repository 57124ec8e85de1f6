"""Finds the bad rows of a table: by its GX suite, by the user's own, and by rules in SQL."""
