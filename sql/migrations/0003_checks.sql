-- What validation stores.
SELECT 1;
