"""What a table's rows mean: their units, signs, periods and statuses."""
