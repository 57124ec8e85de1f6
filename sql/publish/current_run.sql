-- The run that is published now: one row, null before the first.
SELECT arg_max(run_id, position) FROM results.publications
