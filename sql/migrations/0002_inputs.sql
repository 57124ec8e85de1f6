-- New input tables and columns.
SELECT 1;
