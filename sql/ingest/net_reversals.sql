-- For `inspect`: rows of consumption, where a period's reversals are merged with its issues.
WITH marked AS (
    SELECT
        *,
        bool_or(quantity < 0) OVER (
            PARTITION BY material_id, site_id, period_start, period_end, unit
        ) AS has_reversal
    FROM usable
)

SELECT
    min(position) AS position,
    material_id,
    period_start,
    sum(quantity ORDER BY position) AS quantity,
    period_end,
    unit,
    bool_and(in_stock) AS in_stock,
    site_id
FROM marked
GROUP BY material_id, site_id, period_start, period_end, unit,
    CASE WHEN NOT has_reversal THEN position END
