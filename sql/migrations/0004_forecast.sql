-- Forecast, fits and plan.
SELECT 1;
