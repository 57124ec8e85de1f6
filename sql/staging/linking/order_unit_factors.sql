-- Gives the factor of an order unit to the links that have none. A row's own supplier tells whose box
-- it is; without one, all boxes must be of one size, unless the material's own may stand in.
UPDATE {table}_links AS links
SET factor = found.factor
FROM (
    SELECT
        item,
        links.unit,
        given_supplier,
        coalesce(
            CASE
                WHEN min(size) FILTER (is_theirs) = max(size) FILTER (is_theirs) THEN min(size) FILTER (is_theirs)
                WHEN bool_or(is_theirs) THEN NULL
                WHEN min(size) = max(size) THEN min(size)
            END,
            min(size) FILTER (sizes.supplier_id IS NULL AND $may_be_own)
        ) AS factor
    FROM {table}_links AS links
    JOIN items USING (item)
    LEFT JOIN supplier_spellings ON written = given_supplier
    JOIN order_units AS sizes USING (item)
    JOIN order_unit_factors AS known ON known.unit = links.unit AND known.order_unit = sizes.order_unit,
    LATERAL (
        SELECT
            sizes.units_per_order_unit * known.factor AS size,
            $has_suppliers AND sizes.supplier_id
                = coalesce(supplier_spellings.supplier_id, nullif(given_supplier, ''), items.supplier_id) AS is_theirs
    )
    WHERE links.factor IS NULL
    GROUP BY item, links.unit, given_supplier
) AS found
WHERE links.item = found.item AND links.unit = found.unit AND links.given_supplier = found.given_supplier
