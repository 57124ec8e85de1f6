"""Reads the inbox and the database sources into the warehouse's raw tables.

`scan` goes through the `sources`, and `store` records them. In between, `reading` takes each along
one path: `formats` makes a sheet of cells, `layout` finds the header and the data rows, `values`
types the columns, and `tables` settles units, signs and periods.
"""

from yardplan.tasks.ingest.scan import ingest
from yardplan.tasks.ingest.sources.inbox import is_passed_over, list_remote_inbox

__all__ = ["ingest", "is_passed_over", "list_remote_inbox"]
