-- Grain: one row per listed fault, newest load first, with the total of faults of its code.
WITH chosen AS (
    SELECT row_key, check_id, load_rank, ($codes::VARCHAR[])[check_id + 1] AS code
    FROM {table}_faults
    JOIN {table}_rows USING (row_key)
    WHERE {where}
),

first_of_code AS (
    SELECT
        count(*) AS total,
        unnest(min_by([row_key, check_id], (-load_rank, row_key, check_id), $most)) AS fault
    FROM chosen
    GROUP BY code
),

listed AS (
    SELECT staged.*, fault[2] AS check_id, total
    FROM first_of_code
    JOIN {table}_rows AS staged ON staged.row_key = fault[1]
)

SELECT *, {own_unit} AS own_unit
FROM listed
ORDER BY load_rank DESC, row_number, row_key, check_id
