-- Gives a material a row of its own at a site, from its row for all sites, in each list that lacks one.
INSERT INTO raw.materials
SELECT * REPLACE ($site_id AS site_id)
FROM raw.materials AS shared
WHERE material_id = $row_id AND site_id IS NULL AND NOT EXISTS (
    FROM raw.materials AS own
    LEFT JOIN loads USING (load_id)
    WHERE own.material_id = $row_id AND own.site_id IN $spellings
        AND (own.load_id = shared.load_id OR in_inbox)
)
