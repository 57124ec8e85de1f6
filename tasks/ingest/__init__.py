"""Reads the inbox and the database sources into the warehouse's raw tables.

`scan` goes through the sources and `store` records them. In between, every source takes one path:
`formats` makes a sheet of cells, `layout` finds the header and the data rows, `values` types the
columns, and `reading` settles units, signs and periods.
"""

from yardplan.tasks.ingest.inbox import is_passed_over, list_remote_inbox
from yardplan.tasks.ingest.scan import ingest

__all__ = ["ingest", "is_passed_over", "list_remote_inbox"]
