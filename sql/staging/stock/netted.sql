-- Grain: one row per lot that is left once negative bins are netted. A material without a usable
-- lot has one usable row, of 0 or of its backlog.
WITH counted AS (
    FROM stock_lots WHERE NOT is_later AND NOT is_recounted
),

-- What a negative bin lacks was taken from the lots that are used first.
running AS (
    SELECT
        *,
        sum(least(quantity, 0)) OVER (PARTITION BY item, is_usable) AS lacking,
        sum(greatest(quantity, 0)) OVER (
            PARTITION BY item, is_usable
            ORDER BY coalesce(expires_on < counted_on, false), expires_on NULLS LAST, row_key
        ) AS so_far
    FROM counted
),

lots AS (
    SELECT
        item,
        counted_on,
        if(lacking = 0, quantity, least(quantity, so_far + lacking)) AS quantity,
        expires_on,
        is_usable,
        is_consigned,
        row_key
    FROM running
    WHERE quantity >= 0 AND so_far + lacking >= 0
),

backlogs AS (
    SELECT
        item,
        max(counted_on) AS counted_on,
        coalesce(fsum(quantity) FILTER (is_usable), 0) AS quantity,
        true AS is_usable,
        false AS is_consigned
    FROM counted
    WHERE item NOT IN (SELECT item FROM lots WHERE is_usable)
    GROUP BY item
)

SELECT item, counted_on, quantity, expires_on, is_usable, is_consigned
FROM (FROM lots UNION ALL BY NAME FROM backlogs)
ORDER BY item, counted_on, row_key
