-- Grain: one row per material and site that calls for it in a table. Lanes and recipes add others.
CREATE OR REPLACE TEMP TABLE material_sites AS
SELECT DISTINCT material_id, site_id FROM material_mentions WHERE site_id IS NOT NULL AND row_count > 0;

-- Grain: one row per product that is planned although no list of materials has it.
CREATE OR REPLACE TEMP TABLE unlisted_products (material_id VARCHAR, unit VARCHAR, procurement VARCHAR)
