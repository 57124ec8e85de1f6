-- Publications.
SELECT 1;
