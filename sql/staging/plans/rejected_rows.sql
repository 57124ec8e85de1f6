-- Grain: one row per unusable row and material whose demand it may be. The rows of a version that
-- have no id, or the same unknown id, stand as one. Days count from 1970.
WITH standing AS NOT MATERIALIZED (
    SELECT * FROM plan_rows WHERE in_force
),

faulty AS (
    SELECT row_key, bool_or(list_contains($date_checks::INTEGER[], check_id)) AS has_wrong_date
    FROM {table}_faults
    GROUP BY row_key
),

-- A row whose dates cannot be trusted may be for any day of its version.
unusable AS (
    SELECT
        row_key,
        version_rank,
        material_id,
        given_site,
        file,
        row_number,
        quantity,
        coalesce(has_wrong_date, false) OR period_start IS NULL OR period_end IS NULL AS is_undated,
        if(is_undated, coalesce(version_first_day, known_on), period_start) AS first_day,
        if(is_undated, coalesce(version_last_day, known_on + 366), period_end) AS last_day
    FROM standing
    LEFT JOIN faulty USING (row_key)
    WHERE has_wrong_date IS NOT NULL OR material_id IN (FROM unknown_plan_ids)
),

ownerless AS (
    SELECT
        version_rank,
        material_id,
        given_site,
        min(row_key) AS row_key,
        min(file) AS file,
        arg_min(row_number, row_key) AS row_number,
        min(first_day) AS first_day,
        max(last_day) AS last_day
    FROM unusable
    WHERE (material_id IS NULL OR material_id IN (FROM unknown_plan_ids))
        AND quantity IS DISTINCT FROM 0
        AND unusable.last_day >= getvariable('as_of')
    GROUP BY version_rank, material_id, given_site
),

periods AS (
    SELECT DISTINCT version_rank, material_id, period_start
    FROM standing
    WHERE version_rank IN (SELECT version_rank FROM ownerless WHERE material_id IS NOT NULL)
        AND period_start IS NOT NULL
),

-- A set of periods is told by its size and the XOR of their hashes.
periods_of_id AS (
    SELECT version_rank, material_id, count(*) AS size, bit_xor(hash(period_start)) AS signature
    FROM periods
    GROUP BY version_rank, material_id
),

periods_of_version AS (
    SELECT
        version_rank,
        count(DISTINCT period_start) AS full_size,
        bit_xor(DISTINCT hash(period_start)) AS full_signature
    FROM periods
    GROUP BY version_rank
),

unknown AS (
    SELECT *
    FROM ownerless
    LEFT JOIN periods_of_id USING (version_rank, material_id)
    LEFT JOIN periods_of_version USING (version_rank)
    WHERE material_id IS NOT NULL
),

-- The unknown id has just the periods that this material lacks.
completing AS (
    SELECT unknown.version_rank, unknown.material_id, item
    FROM unknown
    JOIN periods_of_id AS known
        ON known.version_rank = unknown.version_rank
        AND known.size = full_size - unknown.size
        AND known.signature = xor(full_signature, unknown.signature)
    JOIN items ON items.material_id = known.material_id
),

-- The next number of a series, or a former material, is another product if it has a plan of its
-- own beside this material's.
neighbours AS (
    SELECT DISTINCT unknown.version_rank, unknown.material_id, item
    FROM unknown
    JOIN plan_suspects USING (material_id)
    JOIN items USING (item)
    JOIN periods_of_id AS known
        ON known.version_rank = unknown.version_rank
        AND known.material_id = items.material_id
    WHERE may_be_own_product
        AND unknown.size >= least(2, full_size)
        AND (known.size + unknown.size > full_size OR known.signature = unknown.signature)
),

suspected AS (
    SELECT version_rank, material_id, item
    FROM unknown
    JOIN plan_suspects USING (material_id)
    ANTI JOIN neighbours USING (version_rank, material_id, item)
    UNION
    FROM completing
),

claims_anywhere AS (
    SELECT ownerless.*, item
    FROM ownerless, items
    WHERE ownerless.material_id IS NULL AND demand_source IS DISTINCT FROM 'forecast'
    UNION ALL
    SELECT ownerless.*, item
    FROM ownerless
    JOIN suspected USING (version_rank, material_id)
),

claims AS (
    SELECT claims_anywhere.*
    FROM claims_anywhere
    JOIN site_map USING (given_site)
    JOIN items USING (item)
    WHERE coalesce(planned_site = site_id, true)
),

claimed_spans AS (
    SELECT *, count(*) OVER (PARTITION BY version_rank) AS material_count
    FROM plan_spans
    WHERE version_rank IN (SELECT version_rank FROM claims)
),

-- A newer version with most of an older one's materials is the same plan, issued again.
reissues AS (
    SELECT older.version_rank, max(newer.version_last_day) AS reissued_until
    FROM claimed_spans AS older
    JOIN plan_spans AS newer
        ON newer.item = older.item AND newer.version_rank > older.version_rank
    WHERE newer.in_force
        AND newer.version_first_day <= greatest(older.version_first_day, getvariable('as_of') + 31)
    GROUP BY older.version_rank, newer.version_rank
    HAVING 2 * count(*) > max(older.material_count)
),

last_reissues AS (
    SELECT version_rank, max(reissued_until) AS reissued_until FROM reissues GROUP BY version_rank
),

-- No plan will ever cover a material that has no demand, so a re-issue stands in for that.
open_claims AS (
    SELECT
        claims.* REPLACE (
            greatest(claims.first_day, if(own.item IS NULL, reissued_until + 1, NULL))
                AS first_day
        )
    FROM claims
    LEFT JOIN claimed_spans AS own USING (version_rank, item)
    LEFT JOIN last_reissues USING (version_rank)
),

rejected AS (
    SELECT unusable.*, item, NULL AS unknown_id
    FROM unusable
    JOIN {table}_items USING (material_id, given_site)
    UNION ALL BY NAME
    SELECT *, material_id AS unknown_id FROM open_claims WHERE first_day <= last_day
)

SELECT
    row_key,
    version_rank,
    item,
    first_day - DATE '1970-01-01' AS first_day,
    last_day - DATE '1970-01-01' AS last_day,
    unknown_id::VARCHAR AS unknown_id,
    file,
    row_number
FROM rejected
ORDER BY row_key, item
