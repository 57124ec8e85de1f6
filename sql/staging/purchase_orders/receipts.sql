-- Grain: one row per receipt or reversal of a known order. Of the exports that have an order's
-- receipts of one day, the newest counts.
CREATE OR REPLACE TEMP TABLE order_receipts AS
WITH keyed AS (
    SELECT
        receipts_good.* REPLACE (
            if(bool_or(line IS NULL) OVER (PARTITION BY order_id, item), '', line) AS line
        ),
        scan_id
    FROM receipts_good
    JOIN loads USING (load_id)
    SEMI JOIN schedule_lines USING (order_id, item)
),

newest AS (
    FROM keyed
    QUALIFY load_rank = max(load_rank) OVER (PARTITION BY order_id, item, line, received_on)
)

SELECT order_id, item, line, received_on, quantity, unit, scan_id, file, row_number, row_key
FROM newest;

-- Where either list lacks the lines of an order, all its lines of a material stand together.
CREATE OR REPLACE TEMP TABLE orders_without_lines AS
SELECT order_id, item FROM order_receipts WHERE line = ''
UNION
SELECT order_id, item FROM schedule_lines WHERE line = ''
UNION
-- So they do where the receipts number an order's only line otherwise, unless what is stated as
-- open shows that they are for another line, which has left the list.
SELECT order_id, item
FROM (
    SELECT order_id, item, min(line) AS line, sum(quantity - open_quantity) AS delivered
    FROM schedule_lines
    GROUP BY ALL
    HAVING count(DISTINCT line) = 1
) AS ordered
JOIN order_receipts AS receipt USING (order_id, item)
GROUP BY order_id, item
HAVING bool_and(receipt.line <> ordered.line)
    AND coalesce(sum(receipt.quantity) <= max(delivered) * (1 + 1e-9), true);

UPDATE order_receipts SET line = '' WHERE (order_id, item) IN (FROM orders_without_lines);
UPDATE schedule_lines SET line = '' WHERE (order_id, item) IN (FROM orders_without_lines);

-- A receipt without a unit is in its order's, if that brings it nearer to what was ordered.
UPDATE order_receipts AS receipt
SET quantity = receipt.quantity * ordered.factor
FROM (
    SELECT order_id, item, line, sum(quantity) AS total, max(factor) AS factor
    FROM schedule_lines
    GROUP BY ALL
    HAVING min(factor) = max(factor) AND max(factor) NOT IN (0, 1) AND sum(quantity) > 0
) AS ordered
WHERE receipt.order_id = ordered.order_id
    AND receipt.item = ordered.item
    AND receipt.line = ordered.line
    AND receipt.unit IS NULL
    AND abs(ln(abs(nullif(receipt.quantity, 0)) * ordered.factor / total))
        < abs(ln(abs(nullif(receipt.quantity, 0)) / total))
