-- Grain: one row per material with a good row, in the order of their codes.
SELECT {cells} FROM planned_materials ORDER BY material
