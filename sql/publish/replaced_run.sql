-- The run that was current when $run_id was first published. Unlike the run before it in time,
-- this is never a plan that had been rolled back.
SELECT arg_max(run_id, position)
FROM results.publications
WHERE position < (SELECT min(position) FROM results.publications WHERE run_id = $run_id)
