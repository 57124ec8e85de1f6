-- Grain: one row per item, a material at a site, with the settings filled in. An item with
-- a bad row is here too, so that its stock and demand are known when its space is reserved.
CREATE OR REPLACE TEMP TABLE items AS
WITH distinct_rows AS (
    SELECT *
    FROM materials_rows
    WHERE material_id IS NOT NULL
    QUALIFY row_key = min(row_key) OVER (PARTITION BY material_id, site_id)
),

-- A row without a site holds at the sites that call for its material and have no row of their own.
placed AS (
    SELECT distinct_rows.* REPLACE (coalesce(called.site_id, $only_site) AS site_id)
    FROM distinct_rows
    LEFT JOIN (
        FROM material_sites UNION SELECT material_id, site_id FROM distinct_rows WHERE site_id IS NOT NULL
    ) AS called USING (material_id)
    WHERE distinct_rows.site_id IS NULL OR distinct_rows.site_id = called.site_id
    QUALIFY row_number() OVER (
        PARTITION BY material_id, called.site_id ORDER BY distinct_rows.site_id NULLS LAST
    ) = 1
),

labelled AS (
    SELECT *, concat_ws(' at ', material_id, if($only_site IS NULL, site_id, NULL)) AS label FROM placed
)

SELECT
    (row_number() OVER (ORDER BY material_id, site_id) - 1)::INTEGER AS item,
    demand_risk IS NOT NULL AS is_demand_risk_stated,
    lead_time_risk IS NOT NULL AS is_lead_time_risk_stated,
    * REPLACE (
        -- An id may itself read like a label.
        label || repeat('''', row_number() OVER (PARTITION BY label ORDER BY material_id) - 1) AS label,
        coalesce(yard_group, $no_yard) AS yard_group,
        coalesce(holding_cost_per_year, unit_cost * $holding_rate) AS holding_cost_per_year,
        coalesce(unit, $unit) AS unit,
        coalesce(managed_by, $managed_by) AS managed_by,
        if(space_per_unit BETWEEN 0 AND 1e18, space_per_unit, $space_per_unit) AS space_per_unit,
        coalesce(min_interval_days, $min_interval_days) AS min_interval_days,
        coalesce(demand_risk, $demand_risk) AS demand_risk,
        coalesce(lead_time_risk, $lead_time_risk) AS lead_time_risk
    )
FROM labelled
