-- Dated orders.
SELECT 1;
