"""One run, from the inbox to its destinations: as a command, as a Prefect flow, or as a preview."""
