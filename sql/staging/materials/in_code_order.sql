-- Grain: one row per material with a good row.
SELECT {cells} FROM planned_materials ORDER BY material
