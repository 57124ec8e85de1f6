"""Where a table stands in a sheet: its header, and which rows are data."""
