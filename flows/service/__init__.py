"""`yardplan serve`: runs on a schedule, on arrival and on request."""
