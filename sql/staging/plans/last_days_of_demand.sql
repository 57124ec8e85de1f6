-- Grain: one row per material to which a version, even an overwritten one, gave demand.
SELECT item, arg_max(last_day_of_demand, version_rank)
FROM plan_spans
WHERE last_day_of_demand IS NOT NULL
GROUP BY item
