-- Grain: one row per good row of a period that ended before the as-of day, in any order. `period`
-- packs, from its highest bits: the first day since the year 1, the days after it, and how many
-- newer loads there are.
SELECT
    item,
    ((period_start - DATE '0001-01-01') << {day_shift})
        + ((period_end - period_start) << {length_shift})
        + ({last_rank} - load_rank) AS period,
    quantity
FROM consumption_good
WHERE period_end < getvariable('as_of') AND {is_use}
